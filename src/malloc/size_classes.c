#include "malloc/size_classes.h"

#include "pages/page_map.h"

/* Each class as (index, the size below it, its size). Steps of 16 bytes up to 256, then four to a
 * doubling up to 4 KiB, then the sizes that fill a slab with 15 blocks down to 2. */
/* clang-format off */
#define EACH_CLASS(X) \
    X(0, -16, 16)      X(1, 16, 32)        X(2, 32, 48)        X(3, 48, 64) \
    X(4, 64, 80)       X(5, 80, 96)        X(6, 96, 112)       X(7, 112, 128) \
    X(8, 128, 144)     X(9, 144, 160)      X(10, 160, 176)     X(11, 176, 192) \
    X(12, 192, 208)    X(13, 208, 224)     X(14, 224, 240)     X(15, 240, 256) \
    X(16, 256, 320)    X(17, 320, 384)     X(18, 384, 448)     X(19, 448, 512) \
    X(20, 512, 640)    X(21, 640, 768)     X(22, 768, 896)     X(23, 896, 1024) \
    X(24, 1024, 1280)  X(25, 1280, 1536)   X(26, 1536, 1792)   X(27, 1792, 2048) \
    X(28, 2048, 2560)  X(29, 2560, 3072)   X(30, 3072, 3584)   X(31, 3584, 4096) \
    X(32, 4096, 4368)  X(33, 4368, 4672)   X(34, 4672, 4992)   X(35, 4992, 5440) \
    X(36, 5440, 5952)  X(37, 5952, 6528)   X(38, 6528, 7232)   X(39, 7232, 8192) \
    X(40, 8192, 9344)  X(41, 9344, 10880)  X(42, 10880, 13056) X(43, 13056, 16384) \
    X(44, 16384, 21824) X(45, 21824, 32768)
/* clang-format on */

#define DESCRIBE(index, below, size) [index] = {(size), CHUNK_SIZE / (size)},
#define INDEX(index, below, size) [(below) / 16 + 1 ...(size) / 16] = (index),

const struct size_class size_classes[CLASS_COUNT] = {EACH_CLASS(DESCRIBE)};
const uint8_t class_by_granules[LARGEST_SMALL / BLOCK_ALIGNMENT + 1] = {EACH_CLASS(INDEX)};

size_t aligned_block_size(size_t size, size_t alignment)
{
    const struct size_class *fitting = &size_classes[class_of_size(max_size(size, alignment))];
    while (fitting->size & (alignment - 1))
        fitting++;
    return fitting->size;
}

#include "managed/cold_codec.h"

#include "os/vm.h"

#include <string.h>

#define ZSTD_STATIC_LINKING_ONLY /* for contexts that never allocate */
#include <zstd.h>

#define SAMPLE_BYTES KIB

enum {
    LEVEL = 3
};

static ZSTD_CCtx *context;
static const ZSTD_CDict *dictionary;
static void *dictionary_tables;

static char *samples;
static size_t sampled_bytes; /* ever; they wrap around */

static ZSTD_compressionParameters parameters(void)
{
    return ZSTD_getCParams(LEVEL, 4 * KIB, DICTIONARY_BYTES);
}

static size_t tables_size(void)
{
    return ZSTD_estimateCDictSize_advanced(DICTIONARY_BYTES, parameters(), ZSTD_dlm_byRef);
}

bool packer_start(void)
{
    if (context)
        return true;
    const size_t context_size = align_up(ZSTD_estimateCCtxSize(LEVEL), CACHE_LINE);
    samples = vm_map(align_up(DICTIONARY_BYTES + context_size + tables_size(), vm_page_size()), 0);
    if (!samples)
        return false;
    context = ZSTD_initStaticCCtx(samples + DICTIONARY_BYTES, context_size);
    dictionary_tables = samples + DICTIONARY_BYTES + context_size;
    return context != NULL;
}

size_t packer_renew_dictionary(char *to, size_t room)
{
    const size_t size = min_size(min_size(sampled_bytes, DICTIONARY_BYTES), room);
    memcpy(to, samples, size);
    *to = 0; /* or it might pass for one in zstd's own format */
    dictionary = size ? ZSTD_initStaticCDict(dictionary_tables, tables_size(), to, size,
                                             ZSTD_dlm_byRef, ZSTD_dct_rawContent, parameters())
                      : NULL;
    return dictionary ? size : 0;
}

static void take_sample(const char *bytes, size_t size)
{
    if (size < SAMPLE_BYTES)
        return;
    memcpy(samples + sampled_bytes % DICTIONARY_BYTES, bytes, SAMPLE_BYTES);
    sampled_bytes += SAMPLE_BYTES;
}

size_t pack(char *to, const char *from, size_t size)
{
    take_sample(from, size);
    const size_t room = size - size / 8;
    const size_t packed = dictionary
                              ? ZSTD_compress_usingCDict(context, to, room, from, size, dictionary)
                              : ZSTD_compressCCtx(context, to, room, from, size, LEVEL);
    return ZSTD_isError(packed) || packed >= size ? 0 : packed;
}

struct unpacker *unpacker_new(void)
{
    const size_t size = align_up(ZSTD_estimateDCtxSize(), vm_page_size());
    void *const memory = vm_map(size, 0);
    return memory ? (struct unpacker *)ZSTD_initStaticDCtx(memory, size) : NULL;
}

bool unpack(struct unpacker *unpacker, struct range to, struct range from, struct range known)
{
    return ZSTD_decompress_usingDict((ZSTD_DCtx *)unpacker, (void *)to.start, range_length(to),
                                     (const void *)from.start, range_length(from),
                                     (const void *)known.start,
                                     range_length(known)) == range_length(to);
}

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.Deflater;

/** Compresses pages on several threads. Direct buffers, zlib and the JIT compilers use malloc. */
public class Archive {
    static ByteBuffer newPage(int number) {
        Random random = new Random(number);
        ByteBuffer page = ByteBuffer.allocateDirect(1024 + 8 * random.nextInt(1024));
        while (page.hasRemaining())
            page.putLong(random.nextInt(16));
        return page.flip();
    }

    static long compressedChecksum(ByteBuffer page) {
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        deflater.setInput(page);
        deflater.finish();
        ByteBuffer compressed = ByteBuffer.allocateDirect(page.capacity());
        deflater.deflate(compressed);
        deflater.end();
        CRC32 checksum = new CRC32();
        checksum.update(compressed.flip());
        return checksum.getValue();
    }

    public static void main(String[] arguments) throws IOException {
        var pages = IntStream.range(0, 10_000).parallel().mapToObj(Archive::newPage).toList();
        System.in.readAllBytes();
        System.out.println(pages.parallelStream().mapToLong(Archive::compressedChecksum).sum());
        System.gc();
    }
}

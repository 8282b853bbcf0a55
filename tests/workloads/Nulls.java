import java.nio.ByteBuffer;

/** Throws null-pointer exceptions while it reads memory from malloc, until standard input ends. */
public class Nulls {
    static volatile boolean isOver;

    static int lengthOf(String text) {
        return text.length();
    }

    static long round(ByteBuffer[] buffers) {
        long sum = 0;
        for (int i = 0; i < buffers.length; i++) {
            try {
                sum += buffers[i].get(0) + lengthOf(i % 1000 == 0 ? null : "x");
            } catch (NullPointerException expected) {
                sum += 1000;
            }
        }
        return sum;
    }

    public static void main(String[] arguments) throws Exception {
        ByteBuffer[] buffers = new ByteBuffer[20000];
        for (int i = 0; i < buffers.length; i++)
            buffers[i] = ByteBuffer.allocateDirect(2048).put(0, (byte) i);
        long expected = round(buffers);
        Thread worker = new Thread(() -> {
            while (!isOver)
                if (round(buffers) != expected)
                    Runtime.getRuntime().halt(1);
        });
        worker.start();
        System.in.readAllBytes();
        isOver = true;
        worker.join();
        System.out.println(expected);
    }
}

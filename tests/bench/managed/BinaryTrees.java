import java.util.concurrent.FutureTask;

/** BinaryTrees THREADS DEPTH: binary_trees.c in Java, with the same output. */
final class BinaryTrees {
    private static final int LEAST_DEPTH = 4;
    private static final int DEPTH_STEP = 2;

    private record Branch(Branch left, Branch right) {}

    private static Branch newTree(int depth) {
        final Branch left = depth > 0 ? newTree(depth - 1) : null;
        final Branch right = depth > 0 ? newTree(depth - 1) : null;
        return new Branch(left, right);
    }

    private static long count(Branch tree) {
        return tree.left == null ? 1 : 1 + count(tree.left) + count(tree.right);
    }

    private static long halfOfShortLivedTrees(int greatestDepth) {
        long nodes = 0;
        for (int depth = LEAST_DEPTH; depth <= greatestDepth; depth += DEPTH_STEP) {
            final long trees = 1L << (greatestDepth - depth + LEAST_DEPTH);
            for (long i = 0; i < trees / 2; i++)
                nodes += count(newTree(depth));
        }
        return nodes;
    }

    public static void main(String[] arguments) throws Exception {
        final int threads = Integer.parseInt(arguments[0]);
        final int depth = Integer.parseInt(arguments[1]);
        long nodes = count(newTree(depth + 1));
        final Branch longLived = newTree(depth);
        final FutureTask<Long> otherHalf = new FutureTask<>(() -> halfOfShortLivedTrees(depth));
        if (threads == 1)
            otherHalf.run();
        else
            new Thread(otherHalf).start();
        nodes += halfOfShortLivedTrees(depth) + otherHalf.get() + count(longLived);
        System.out.printf("%016x%n", nodes);
    }
}

package io.hopscore.chunk;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.util.Native;
import io.airlift.compress.zstd.ZstdCompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import java.util.Arrays;
import org.slf4j.LoggerFactory;

/**
 * Reads and writes zstd frames. The native library is several times as fast as the one in Java, and
 * needs no JIT. But it must be unpacked into a temporary directory, and a full or read-only one
 * must not make tables unreadable.
 */
final class Zstandard {
  private static final int LEVEL = 3;
  private static final boolean IS_NATIVE = loadNative();

  private Zstandard() {}

  /** A frame that starts after {@code spare} zeros. */
  static byte[] compress(byte[] plain, int spare) {
    ZstdCompressor inJava = new ZstdCompressor();
    int room = inJava.maxCompressedLength(plain.length);
    byte[] out = new byte[spare + room];
    long length =
        IS_NATIVE
            ? Zstd.compressByteArray(out, spare, room, plain, 0, plain.length, LEVEL)
            : inJava.compress(plain, 0, plain.length, out, spare, room);
    return Arrays.copyOf(out, spare + (int) length);
  }

  /** Returns the number of plain bytes. A malformed frame throws an unchecked exception. */
  static long decompress(byte[] frame, int from, byte[] plain) {
    return IS_NATIVE
        ? Zstd.decompressByteArray(plain, 0, plain.length, frame, from, frame.length - from)
        : new ZstdDecompressor()
            .decompress(frame, from, frame.length - from, plain, 0, plain.length);
  }

  private static boolean loadNative() {
    try {
      Native.load();
      return true;
    } catch (LinkageError e) {
      LoggerFactory.getLogger(Zstandard.class).debug("The native zstd did not load", e);
      return false;
    }
  }
}

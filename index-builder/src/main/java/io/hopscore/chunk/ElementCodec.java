package io.hopscore.chunk;

import com.google.common.base.Preconditions;

/**
 * The elements of one column in one chunk. A constant takes no byte. Otherwise the first byte says
 * which of two forms follows, and the writer takes the shorter.
 *
 * <ul>
 *   <li>0: each element in the fewest bits that the dictionary's size allows, least significant
 *       first. The elements 1, 0, 1 of a dictionary of two are {@code 00 | 05}.
 *   <li>1: a zstd frame of every element's low byte, and then, if the dictionary has more than 256
 *       entries, of every high byte. Whole bytes keep runs and frequencies visible to zstd.
 * </ul>
 */
public final class ElementCodec {
  private static final byte PACKED = 0;
  private static final byte ZSTD = 1;
  private static final int FEWEST_BYTES_TO_COMPRESS = 128;

  private ElementCodec() {}

  public static byte[] encode(char[] elements, int entries) {
    if (entries <= 1) {
      return new byte[0];
    }
    int packedBytes = packedBytes(elements.length, entries);
    if (packedBytes >= FEWEST_BYTES_TO_COMPRESS) {
      byte[] compressed = compress(elements, entries);
      if (compressed.length < packedBytes) {
        return compressed;
      }
    }
    return pack(elements, entries);
  }

  /** Malformed bytes throw an unchecked exception, or give elements past the dictionary. */
  static char[] decode(byte[] stored, int rows, int entries) {
    char[] elements = new char[rows];
    if (entries > 1 && stored[0] == PACKED) {
      unpack(stored, width(entries), elements);
    } else if (entries > 1) {
      byte[] planes = new byte[planes(entries) * rows];
      long length = Zstandard.decompress(stored, 1, planes);
      Preconditions.checkArgument(stored[0] == ZSTD && length == planes.length);
      for (int row = 0; row < rows; row++) {
        elements[row] = (char) (planes[row] & 0xFF);
      }
      for (int at = rows; at < planes.length; at++) {
        elements[at - rows] = (char) (elements[at - rows] | planes[at] << Byte.SIZE);
      }
    }
    return elements;
  }

  /** The length of the packed form. */
  public static int packedBytes(int rows, int entries) {
    return entries <= 1 ? 0 : 1 + (rows * width(entries) + 7) / Byte.SIZE;
  }

  private static byte[] compress(char[] elements, int entries) {
    int rows = elements.length;
    byte[] planes = new byte[planes(entries) * rows];
    for (int row = 0; row < rows; row++) {
      planes[row] = (byte) elements[row];
    }
    for (int at = rows; at < planes.length; at++) {
      planes[at] = (byte) (elements[at - rows] >>> Byte.SIZE);
    }
    byte[] out = Zstandard.compress(planes, 1);
    out[0] = ZSTD;
    return out;
  }

  private static byte[] pack(char[] elements, int entries) {
    byte[] out = new byte[packedBytes(elements.length, entries)];
    int width = width(entries);
    int at = 1;
    int pending = 0;
    int bits = 0;
    for (char element : elements) {
      pending |= element << bits;
      for (bits += width; bits >= Byte.SIZE; bits -= Byte.SIZE) {
        out[at++] = (byte) pending;
        pending >>>= Byte.SIZE;
      }
    }
    if (bits > 0) {
      out[at] = (byte) pending;
    }
    return out;
  }

  private static void unpack(byte[] stored, int width, char[] elements) {
    int at = 1;
    int pending = 0;
    int bits = 0;
    for (int row = 0; row < elements.length; row++) {
      for (; bits < width; bits += Byte.SIZE) {
        pending |= (stored[at++] & 0xFF) << bits;
      }
      elements[row] = (char) (pending & ((1 << width) - 1));
      pending >>>= width;
      bits -= width;
    }
  }

  private static int width(int entries) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(entries - 1);
  }

  private static int planes(int entries) {
    return entries > 1 << Byte.SIZE ? 2 : 1;
  }
}

package io.hopscore.dictionary;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.List;

/**
 * Texts in the order of their UTF-8 bytes, which is that of their code points.
 *
 * <p>The second section holds the texts end to end. The first holds where each id's text starts,
 * and then where the last one ends, all in the fewest bytes that fit. Null has no text. So "a" and
 * "bc" are {@code 00 00 01 03} and {@code 61 62 63}. The third is a {@link TextFilter}.
 */
public sealed class TextDictionary extends Dictionary permits ExtendedTexts, PrefixedTexts {
  private final Bytes starts;
  private final Bytes texts;
  private final TextFilter filter;
  private final int width;
  private final long mask;
  private volatile SoftReference<DecimalUnits> units = new SoftReference<>(null);

  TextDictionary(int size, Bytes starts, Bytes texts) {
    this(size, starts, texts, TextFilter.NONE);
  }

  TextDictionary(int size, Bytes starts, Bytes texts, TextFilter filter) {
    super(size);
    this.filter = filter;
    this.starts = starts;
    this.texts = texts;
    this.width = (int) (starts.length() / (size + 1L));
    this.mask = -1L >>> (Long.SIZE - 8 * width);
  }

  TextDictionary(int size, TextDictionary base) {
    super(size);
    this.filter = base.filter;
    this.starts = base.starts;
    this.texts = base.texts;
    this.width = base.width;
    this.mask = base.mask;
  }

  /** The text of an id, which is empty for {@link #NULL}. */
  public String text(int id) {
    return new String(utf8(id), UTF_8);
  }

  /** The number of UTF-8 bytes of an id's text. */
  public int length(int id) {
    return (int) (start(id + 1) - start(id));
  }

  /**
   * Copies an id's UTF-8 bytes, and returns their number. It may also overwrite the 16 bytes after
   * them.
   */
  public int copyTo(int id, long address) {
    long start = start(id);
    int length = (int) (start(id + 1) - start);
    if (length <= 16) {
      long from = texts.address(start);
      Native.putLong(address, Native.getLong(from));
      Native.putLong(address + 8, Native.getLong(from + 8));
    } else {
      texts.copyTo(start, address, length);
    }
    return length;
  }

  /** Of a dictionary of decimals. Later queries share them, until the heap runs short. */
  public final DecimalUnits units(long scale) {
    DecimalUnits shared = units.get();
    if (shared == null || shared.scale() != scale) {
      shared = new DecimalUnits(this, scale);
      units = new SoftReference<>(shared);
    }
    return shared;
  }

  public int idOf(String text) {
    return idOf(text.getBytes(UTF_8));
  }

  @Override
  public List<Bytes> sections() {
    return sortedIds() < size() ? super.sections() : List.of(starts, texts, filter.words());
  }

  @Override
  public final Object held(int id) {
    return text(id);
  }

  @Override
  public final long fingerprint(int id) {
    return fingerprint(utf8(id));
  }

  static long fingerprint(byte[] utf8) {
    return Hashing.farmHashFingerprint64().hashBytes(utf8).asLong();
  }

  @Override
  int find(Dictionary other, int otherId) {
    return idOf(((TextDictionary) other).utf8(otherId));
  }

  @Override
  public int compare(int id, Dictionary other, int otherId) {
    return Arrays.compareUnsigned(utf8(id), ((TextDictionary) other).utf8(otherId));
  }

  int idOf(byte[] utf8) {
    if (!filter.mayHave(utf8)) {
      return NULL;
    }
    for (int low = 1, high = size() - 1; low <= high; ) {
      int middle = (low + high) >>> 1;
      int order = Arrays.compareUnsigned(utf8(middle), utf8);
      if (order == 0) {
        return middle;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return NULL;
  }

  byte[] utf8(int id) {
    byte[] bytes = new byte[length(id)];
    texts.copyTo(start(id), bytes, 0, bytes.length);
    return bytes;
  }

  /** Whether an entry that lies within its section can be read, given that those before it can. */
  boolean isSound(int id) {
    return true;
  }

  long start(int id) {
    return starts.getLong((long) id * width) & mask;
  }
}

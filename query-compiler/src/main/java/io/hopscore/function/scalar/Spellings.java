package io.hopscore.function.scalar;

import static io.hopscore.core.Type.BINARY;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import com.google.common.hash.Hashing;
import io.hopscore.core.BinaryKeys;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The functions that kernels call to compare or fingerprint texts. As in DuckDB, distances count
 * the bytes of UTF-8.
 */
public final class Spellings {
  private static final Pattern MARKS = Pattern.compile("\\p{M}");
  private static final double WINKLER_THRESHOLD = 0.7;
  private static final double WINKLER_WEIGHT = 0.1;
  private static final int WINKLER_PREFIX = 4;

  private Spellings() {}

  @SqlFunction("strip_accents")
  public static String stripAccents(String text) {
    return Normalizer.normalize(
        MARKS.matcher(Normalizer.normalize(text, Normalizer.Form.NFD)).replaceAll(""),
        Normalizer.Form.NFC);
  }

  @SqlFunction("levenshtein editdist3")
  public static long levenshtein(String one, String other, WorkCounter work) {
    byte[] a = one.getBytes(UTF_8);
    byte[] b = other.getBytes(UTF_8);
    int[] edits = IntStream.rangeClosed(0, b.length).toArray();
    for (byte letter : a) {
      work.count(b.length);
      for (int j = 0, diagonal = edits[0]++; j < b.length; j++) {
        int replaced = diagonal + (letter == b[j] ? 0 : 1);
        diagonal = edits[j + 1];
        edits[j + 1] = Math.min(replaced, 1 + Math.min(edits[j], diagonal));
      }
    }
    return edits[b.length];
  }

  @SqlFunction("jaro_similarity")
  public static double jaro(String one, String other, WorkCounter work) {
    byte[] a = one.getBytes(UTF_8);
    byte[] b = other.getBytes(UTF_8);
    int reach = Math.max(0, Math.max(a.length, b.length) / 2 - 1);
    BitSet inA = new BitSet();
    BitSet inB = new BitSet();
    for (int j = 0; j < b.length; j++) {
      work.count(reach);
      for (int i = Math.max(0, j - reach); i <= j + reach && i < a.length && !inB.get(j); i++) {
        if (a[i] == b[j] && !inA.get(i)) {
          inA.set(i);
          inB.set(j);
        }
      }
    }
    int misplaced = 0;
    for (int i = inA.nextSetBit(0), j = inB.nextSetBit(0);
        i >= 0;
        i = inA.nextSetBit(i + 1), j = inB.nextSetBit(j + 1)) {
      misplaced += a[i] == b[j] ? 0 : 1;
    }
    int swaps = misplaced / 2;
    double common = inA.cardinality();
    return common == 0
        ? 0
        : (common / a.length + common / b.length + (common - swaps) / common) / 3;
  }

  @SqlFunction("jaro_winkler_similarity")
  public static double jaroWinkler(String one, String other, WorkCounter work) {
    double jaro = jaro(one, other, work);
    byte[] a = one.getBytes(UTF_8);
    int differs = Arrays.mismatch(a, other.getBytes(UTF_8));
    int prefix = Math.min(WINKLER_PREFIX, differs < 0 ? a.length : differs);
    return jaro > WINKLER_THRESHOLD ? jaro + prefix * WINKLER_WEIGHT * (1 - jaro) : jaro;
  }

  @SuppressWarnings("deprecation") // Guava warns that MD5 is no longer secure.
  @SqlFunction("md5")
  public static String md5(String text) {
    return Hashing.md5().hashString(text, UTF_8).toString();
  }

  /** The text that some bytes spell in UTF-8. */
  @SqlFunction(value = "decode", takes = BINARY)
  public static String decode(String bytes) {
    if (!Utf8.isWellFormed(BinaryKeys.value(bytes))) {
      throw Casts.failure("'" + Blobs.text(bytes) + "'", "a text, since it is not UTF-8");
    }
    return new String(BinaryKeys.value(bytes), UTF_8);
  }

  @SqlFunction(value = "encode", gives = BINARY)
  public static String encode(String text) {
    return BinaryKeys.key(text.getBytes(UTF_8));
  }
}

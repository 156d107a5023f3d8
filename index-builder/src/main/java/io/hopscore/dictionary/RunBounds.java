package io.hopscore.dictionary;

import com.google.common.base.Utf8;
import io.hopscore.memory.Bytes;
import java.util.Arrays;
import java.util.List;

/** Shows, without trusting them, that the sections of a run hold so many ids, in order. */
public final class RunBounds {
  private RunBounds() {}

  public static boolean holdNumbers(int size, Bytes values) {
    boolean sound = values.length() == (long) Long.BYTES * size;
    for (long at = 2 * Long.BYTES; sound && at < values.length(); at += Long.BYTES) {
      sound = values.getLong(at - Long.BYTES) < values.getLong(at);
    }
    return sound;
  }

  public static boolean holdTexts(int size, List<Bytes> sections, boolean prefixed) {
    Bytes starts = sections.get(0);
    Bytes texts = sections.get(1);
    TextFilter filter = new TextFilter(sections.get(2));
    long width = starts.length() / (size + 1L);
    if (width < 1 || width > Long.BYTES || width * (size + 1L) != starts.length()) {
      return false;
    }
    TextDictionary run = StoredTexts.open(size, sections, prefixed);
    byte[] last = {};
    for (int id = 1; id < size; id++) {
      long length = run.start(id + 1) - run.start(id);
      if (length < 0
          || length > Math.min(Integer.MAX_VALUE, texts.length() - run.start(id))
          || run.start(id) < 0
          || !run.isSound(id)) {
        return false;
      }
      byte[] text = run.utf8(id);
      if (!filter.mayHave(text)) {
        return false;
      }
      if (!Utf8.isWellFormed(text) || (id > 1 && Arrays.compareUnsigned(last, text) >= 0)) {
        return false;
      }
      last = text;
    }
    return run.start(0) == 0 && run.start(1) == 0;
  }
}

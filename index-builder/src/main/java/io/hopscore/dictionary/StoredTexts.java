package io.hopscore.dictionary;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.List;

/** Chooses the form in which a run of texts is stored, and opens a stored one. */
public final class StoredTexts {
  // A smaller run is a few pages, whatever its form.
  private static final int FEWEST_TEXTS = 1 << 12;

  private StoredTexts() {}

  /** A table's run, in the job's scratch space. It shares prefixes if that saves a third. */
  public static TextDictionary of(TextDictionary run, Job job) {
    // Only a run that is stored already has prefixes.
    if (run.size() < FEWEST_TEXTS || run instanceof PrefixedTexts) {
      return run;
    }
    PrefixedTexts prefixed = PrefixedTexts.of(run, job);
    boolean shares = 3 * bytes(prefixed) <= 2 * bytes(run);
    List<Bytes> sections = new ArrayList<>((shares ? prefixed : run).sections());
    sections.set(2, TextFilter.of(run, job).words());
    return open(run.size(), sections, shares);
  }

  /** The run that has these {@link Dictionary#sections}. */
  public static TextDictionary open(int size, List<Bytes> sections, boolean prefixed) {
    TextFilter filter = new TextFilter(sections.get(2));
    return prefixed
        ? new PrefixedTexts(size, sections.get(0), sections.get(1), filter)
        : new TextDictionary(size, sections.get(0), sections.get(1), filter);
  }

  private static long bytes(Dictionary run) {
    return run.sections().stream().mapToLong(Bytes::length).sum();
  }
}

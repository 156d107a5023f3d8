package io.hopscore.chunk;

import static java.util.Objects.requireNonNullElse;

import io.hopscore.encoding.ColumnInput;
import io.hopscore.encoding.ColumnWriter;
import io.hopscore.encoding.Encoding;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes the two sections of a column of {@link Chunks}, and its share of the directory. */
final class ColumnOutput {
  /** A chunk as it is stored. */
  @SuppressWarnings("ArrayRecordComponent")
  record Chunk(int[] dictionary, byte[] elements) {
    static Chunk of(Coded coded) {
      return new Chunk(
          coded.dictionary(), ElementCodec.encode(coded.elements(), coded.dictionary().length));
    }
  }

  private record Entry(int dictionaryEnd, int leastId, int greatestId, long elementsEnd) {}

  private final ColumnInput input;
  private final Job job;
  private final Sink elements;
  private final List<Entry> entries = new ArrayList<>();
  private @Nullable ColumnWriter dictionaries;
  private int dictionaryEnd;

  ColumnOutput(ColumnInput input, Job job) {
    this.input = input;
    this.job = job;
    this.elements = job.newSink();
  }

  void add(Chunk chunk) {
    int[] ids = chunk.dictionary;
    dictionaries(ids).add(ids, ids.length);
    dictionaryEnd += ids.length;
    elements.put(chunk.elements, 0, chunk.elements.length);
    entries.add(new Entry(dictionaryEnd, ids[0], ids[ids.length - 1], elements.position()));
  }

  void describe(int chunk, Sink directory) {
    Entry entry = entries.get(chunk);
    directory.put(entry.dictionaryEnd, Integer.BYTES);
    directory.put(entry.leastId, Integer.BYTES);
    directory.put(entry.greatestId, Integer.BYTES);
    directory.put(entry.elementsEnd, Long.BYTES);
  }

  Chunks.Column finish() {
    ColumnWriter writer = dictionaries(new int[0]);
    return new Chunks.Column(writer.encoding(), writer.finish(), elements.finish());
  }

  private ColumnWriter dictionaries(int[] first) {
    if (dictionaries == null) {
      dictionaries =
          new ColumnWriter(
              requireNonNullElse(input.encoding(), Encoding.BLOCK_PACKED),
              input.domain(),
              ColumnWriter.sample(first, first.length),
              job);
    }
    return dictionaries;
  }
}

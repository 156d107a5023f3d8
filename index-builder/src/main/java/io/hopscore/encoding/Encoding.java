package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The ways to store a column of ids. Each cuts the column into blocks of 128 rows, whatever its
 * fragments, and pads the last block with its last id. So one offset table serves all of a layout's
 * columns, and a short fragment has no header. Each reader's comment gives its format.
 */
public enum Encoding {
  PLAIN("plain", 0, 0),
  BIT_PACKED("bit-packed", 0.5, 0.5),
  BLOCK_PACKED("block-packed", 1, 8),
  BITMAP("bitmap", 2.5, 12),
  GAP_CODED("gap-coded", 3, 16),
  HUFFMAN("huffman", 5, 24);

  private final String label;
  // Decoding time, as the bits per id that it is worth: when reading whole blocks, and single rows.
  private final double blockCharge;
  private final double rowCharge;

  Encoding(String label, double blockCharge, double rowCharge) {
    this.label = label;
    this.blockCharge = blockCharge;
    this.rowCharge = rowCharge;
  }

  /** The name that users and the manifest know. */
  public String label() {
    return label;
  }

  public static Optional<Encoding> labelled(String label) {
    return Stream.of(values()).filter(each -> each.label.equalsIgnoreCase(label)).findFirst();
  }

  /** Whether one row can be read without decoding its block. */
  public boolean readsRows() {
    return this == PLAIN || this == BIT_PACKED;
  }

  public IdReader open(Bytes bytes, int rows) {
    return switch (this) {
      case PLAIN -> new PlainReader(bytes);
      case BIT_PACKED -> new BitPackedReader(bytes);
      case BLOCK_PACKED -> new BlockPackedReader(bytes, rows);
      case BITMAP -> new BitmapReader(bytes, rows);
      case GAP_CODED -> new GapCodedReader(bytes, rows);
      case HUFFMAN -> new HuffmanReader(bytes, rows);
    };
  }

  /**
   * The encoding with the least sum of size and decoding time on a sample.
   *
   * @param shortFragments whether most reads will want a few rows and not whole blocks
   */
  public static Encoding choose(int domain, int[] sample, boolean shortFragments, Job job) {
    Encoding best = BIT_PACKED;
    double least = Double.MAX_VALUE;
    for (Encoding encoding : values()) {
      double charge = shortFragments ? encoding.rowCharge : encoding.blockCharge;
      if (charge < least && sample.length > 0) {
        try (Job trial = job.step()) {
          ColumnWriter writer = new ColumnWriter(encoding, domain, sample, trial);
          writer.add(sample, sample.length);
          charge +=
              8.0 * writer.finish().length() / (IdReader.blocks(sample.length) * IdReader.BLOCK);
        }
        if (charge < least) {
          least = charge;
          best = encoding;
        }
      }
    }
    return best;
  }

  BlockWriter writer(int domain, int[] sample, Sink out) {
    return switch (this) {
      case PLAIN -> PlainReader.writer(domain, out);
      case BIT_PACKED -> BitPackedReader.writer(domain, out);
      case BLOCK_PACKED -> new BlockPackedWriter();
      case BITMAP -> BitmapReader::write;
      case GAP_CODED -> GapCodedReader::write;
      case HUFFMAN -> new HuffmanWriter(domain, sample, out);
    };
  }
}

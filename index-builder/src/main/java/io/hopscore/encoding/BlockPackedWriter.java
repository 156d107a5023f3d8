package io.hopscore.encoding;

import static io.hopscore.encoding.IdReader.BLOCK;

import io.hopscore.memory.Sink;
import java.util.Arrays;

/** Writes each block in the cheapest form of {@link BlockPackedReader}. */
final class BlockPackedWriter implements BlockWriter {
  // Exceptions cost time, so they are charged more than their size: they must save a bit per id.
  private static final int PATCHING_CHARGE_BYTES = 16;
  private static final int EXCEPTION_CHARGE_BYTES = 1;

  private final Packing gaps = new Packing();
  private final Packing offsets = new Packing();

  @Override
  public void write(int[] ids, Sink out) {
    int least = ids[0];
    for (int i = 1; i < BLOCK; i++) {
      least = Math.min(least, ids[i]);
      gaps.values[i] = ids[i] - ids[i - 1];
    }
    for (int i = 0; i < BLOCK; i++) {
      offsets.values[i] = ids[i] - least;
    }
    int gapBytes = gaps.chooseWidth();
    int offsetBytes = offsets.chooseWidth() + 4;
    // A bitmap is worth some more bytes, since it can be counted and intersected as it is.
    if (BitmapReader.singleRunBytes(ids) <= Math.min(gapBytes, offsetBytes) * 3 / 2) {
      out.put(BlockPackedReader.BITMAP << 6, 1);
      BitmapReader.write(ids, out);
    } else if (gapBytes <= offsetBytes) {
      out.put(BlockPackedReader.GAPS << 6 | gaps.width, 1);
      gaps.write(out);
    } else {
      out.put(BlockPackedReader.OFFSETS << 6 | offsets.width, 1);
      out.put(least, 4);
      offsets.write(out);
    }
  }

  private static final class Packing {
    private final int[] values = new int[BLOCK];
    private final int[] countByWidth = new int[Integer.SIZE + 1];
    private int width;
    private int exceptions;
    private int exceptionBytes;

    /** Returns the charge in bytes. */
    int chooseWidth() {
      Arrays.fill(countByWidth, 0);
      int all = 0;
      for (int value : values) {
        countByWidth[Bits.width(value)]++;
        all |= value;
      }
      int widest = Bits.width(all);
      width = widest;
      int best = BLOCK / 8 * widest;
      exceptions = 0;
      for (int tried = widest - 1, wider = 0; tried >= 0; tried--) {
        wider += countByWidth[tried + 1];
        int bytes = (widest - tried + 7) / 8;
        int charge =
            BLOCK / 8 * tried
                + PATCHING_CHARGE_BYTES
                + wider * (1 + bytes + EXCEPTION_CHARGE_BYTES);
        if (charge < best) {
          best = charge;
          width = tried;
          exceptions = wider;
          exceptionBytes = bytes;
        }
      }
      return best;
    }

    void write(Sink out) {
      out.put(exceptions | exceptionBytes << 8, exceptions == 0 ? 1 : 2);
      Bits.pack(values, width, out);
      for (int i = 0; exceptions > 0 && i < BLOCK; i++) {
        if (values[i] >>> width != 0) {
          out.put(i, 1);
          out.put(values[i] >>> width, exceptionBytes);
        }
      }
    }
  }
}

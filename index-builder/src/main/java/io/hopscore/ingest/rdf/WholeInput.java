package io.hopscore.ingest.rdf;

import io.hopscore.api.HopscoreException;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** The parser would take the failure of a gzip that is cut short for the end of the file. */
final class WholeInput extends FilterInputStream {
  WholeInput(InputStream in) {
    super(in);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    try {
      return in.read(bytes, offset, length);
    } catch (EOFException e) {
      throw new HopscoreException(HopscoreException.Code.INVALID_ARGUMENT, "it is cut short", e);
    }
  }
}

package io.hopscore.ingest;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A text file whose form is known: delimited, or JSON Lines. */
interface TextFile {
  Path path();

  /** The columns' names. Reading JSON may add to them. */
  List<String> names();

  /** What was detected and that the user should know, such as lines that were skipped. */
  List<String> notes();

  Cursor open() throws IOException;

  /** One reading of the rows. */
  interface Cursor extends Closeable {
    /** The next row, or null. It may lack its last fields, which are then null. */
    @Nullable Fields next() throws IOException;
  }
}

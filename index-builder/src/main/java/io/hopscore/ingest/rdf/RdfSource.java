package io.hopscore.ingest.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.TextSource;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.commons.io.input.ReaderInputStream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.lang.LabelToNode;
import org.apache.jena.riot.system.AsyncParser;
import org.apache.jena.riot.system.ErrorHandler;
import org.apache.jena.riot.system.FactoryRDFCaching;
import org.apache.jena.shared.JenaException;
import org.jspecify.annotations.Nullable;

/**
 * The triples of some RDF files, whose names give their syntax. Each is parsed on a thread of its
 * own.
 */
public final class RdfSource extends Source {
  private static final int BATCH_ROWS = 1 << 15;
  private static final int BATCH_BYTES = 16 << 20;
  private static final int CHUNK_TRIPLES = 1 << 10;
  private static final int CHUNKS_AHEAD = 32;
  private static final ImmutableSet<String> OTHER_SYNTAXES =
      ImmutableSet.of("nq", "nquads", "trig", "trix", "jsonld", "hdt");
  private static final ImmutableMap<String, String> SYNTAXES =
      ImmutableMap.of(
          "nt",
          "N-Triples",
          "ntriples",
          "N-Triples",
          "ttl",
          "Turtle",
          "turtle",
          "Turtle",
          "n3",
          "Turtle",
          "rdf",
          "RDF/XML",
          "rdfs",
          "RDF/XML",
          "owl",
          "RDF/XML",
          "xml",
          "RDF/XML");

  private final List<Path> files;
  private final String seed;
  private final Progress progress;
  private final BufferAllocator allocator;
  private final List<FieldVector> vectors = new ArrayList<>();
  private final Complaints complaints = new Complaints();
  private Stream<Triple> stream = Stream.of();
  private Iterator<Triple> triples = Collections.emptyIterator();
  private @Nullable InputStream input;
  private @Nullable Pass pass;
  private volatile Path file;
  private int opened;

  /**
   * Loads with the same {@code seed} give their blank nodes the same labels, unless it is empty.
   */
  public RdfSource(List<Path> files, String seed, Progress progress, BufferAllocator allocator) {
    this.files = files;
    this.seed = seed.isEmpty() ? UUID.randomUUID().toString() : seed;
    this.progress = progress;
    this.allocator = allocator;
    this.file = files.get(0);
  }

  public static boolean isRdf(Path file) {
    return SYNTAXES.containsKey(extension(file)) || OTHER_SYNTAXES.contains(extension(file));
  }

  @Override
  protected String place() {
    return file.toString();
  }

  @Override
  protected Schema schema() {
    for (Path each : files) {
      file = each;
      if (!SYNTAXES.containsKey(extension(each))) {
        throw HopscoreException.invalid(
            "a graph is read from N-Triples (.nt), Turtle (.ttl) or RDF/XML (.rdf, .owl), and this file is named as none of them");
      } else if (!Files.isRegularFile(each)) {
        throw HopscoreException.invalid(
            Files.exists(each) ? "it is not a regular file" : "there is no such file");
      }
    }
    return Graphs.SCHEMA;
  }

  @Override
  protected List<String> identity() {
    return List.of();
  }

  @Override
  protected List<String> notes() {
    return Stream.concat(
            Stream.of("It is a graph, which keeps each triple once."), complaints.note().stream())
        .toList();
  }

  @Override
  protected void start(Set<String> columns) throws IOException {
    long bytes = 0;
    for (Path each : files) {
      bytes += Files.size(each);
    }
    pass = new Pass("Reading", bytes, next -> file = next, progress);
    opened = 0;
    Graphs.SCHEMA.getFields().forEach(field -> vectors.add(field.createVector(allocator)));
  }

  @Override
  protected @Nullable Batch next() throws IOException {
    while (!triples.hasNext()) {
      close();
      if (opened == files.size()) {
        progress.report("Building the graph", 0, 0);
        return null;
      }
      open(files.get(opened++));
    }
    // The last batch's buffers may have been handed on.
    vectors.forEach(FieldVector::allocateNew);
    int rows = 0;
    for (long bytes = 0; rows < BATCH_ROWS && bytes < BATCH_BYTES && triples.hasNext(); rows++) {
      Triple triple = triples.next();
      bytes +=
          set(0, rows, triple.getSubject())
              + set(1, rows, triple.getPredicate())
              + set(2, rows, triple.getObject());
    }
    for (FieldVector vector : vectors) {
      vector.setValueCount(rows);
    }
    return new Batch(vectors, rows, new DictionaryProvider.MapDictionaryProvider());
  }

  @Override
  protected void stop() throws IOException {
    vectors.forEach(FieldVector::close);
    vectors.clear();
    close();
  }

  private long set(int column, int row, Node term) {
    byte[] utf8 = RdfTerms.text(term).getBytes(UTF_8);
    ((VarCharVector) vectors.get(column)).setSafe(row, utf8);
    return utf8.length;
  }

  private void open(Path path) throws IOException {
    org.apache.jena.sys.JenaSystem.init();
    Lang syntax = org.apache.jena.riot.RDFLanguages.nameToLang(SYNTAXES.get(extension(path)));
    InputStream bytes = TextSource.bytes(path, requireNonNull(pass).enter(path));
    input = new WholeInput(syntax.equals(Lang.RDFXML) ? bytes : strictUtf8(bytes));
    var parser =
        RDFParser.source(input)
            .forceLang(syntax)
            .base(path.toAbsolutePath().normalize().toUri().toString())
            .factory(new Nodes(UUID.nameUUIDFromBytes((opened + " " + seed).getBytes(UTF_8))))

            // Otherwise a Turtle file that is cut short within its last triple would pass.
            .strict(syntax.equals(Lang.TURTLE))
            .errorHandler(complaints);
    stream =
        AsyncParser.of(parser)
            .setChunkSize(CHUNK_TRIPLES)
            .setQueueSize(CHUNKS_AHEAD)
            .streamTriples();
    triples = stream.iterator();
  }

  /** The parser would silently replace bytes that are not UTF-8. A decoder fails at them. */
  private static InputStream strictUtf8(InputStream bytes) throws IOException {
    return ReaderInputStream.builder()
        .setReader(new InputStreamReader(bytes, UTF_8.newDecoder()))
        .setCharset(UTF_8)
        .get();
  }

  private void close() throws IOException {
    stream.close();
    triples = Collections.emptyIterator();
    if (input != null) {
      input.close();
      input = null;
    }
  }

  private static String extension(Path file) {
    String name =
        String.valueOf(file.getFileName())
            .toLowerCase(Locale.ROOT)
            .replaceFirst("\\.(gz|zst|bz2|xz)$", "");
    return name.contains(".") ? name.substring(name.lastIndexOf('.') + 1) : "";
  }

  /** Names a bad {@code xml:lang}, which Jena fails to do. */
  private static final class Nodes extends FactoryRDFCaching {
    Nodes(UUID seed) {
      super(DftNodeCacheSize, LabelToNode.createScopeByDocumentHash(seed));
    }

    @Override
    public Node createLangLiteral(String text, String tag) {
      try {
        return super.createLangLiteral(text, tag);
      } catch (IllegalArgumentException | JenaException e) {
        throw new HopscoreException(
            HopscoreException.Code.INVALID_ARGUMENT,
            tag + " is not a language tag, as en-US is",
            e);
      }
    }
  }

  /** Ends the load at an error, and counts the warnings. */
  private final class Complaints implements ErrorHandler {
    private String first = "";
    private long warnings;

    @Override
    public synchronized void warning(String message, long line, long column) {
      first = warnings++ == 0 ? file + ", " + at(message, line, column) : first;
    }

    @Override
    public void error(String message, long line, long column) {
      throw HopscoreException.invalid(at(message, line, column));
    }

    @Override
    public void fatal(String message, long line, long column) {
      error(message, line, column);
    }

    synchronized Optional<String> note() {
      return Optional.of(
              String.format(
                  Locale.ROOT,
                  "Doubtful terms were loaded as they are (%,d). The first is in %s",
                  warnings,
                  first))
          .filter(note -> warnings > 0);
    }

    private static String at(String message, long line, long column) {
      return (line < 1 ? "" : "line " + line + (column < 1 ? "" : ", column " + column) + ": ")
          + message;
    }
  }
}

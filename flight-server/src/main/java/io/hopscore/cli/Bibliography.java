package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.hopscore.api.Hopscore;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.ingest.Declarations;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.ArrowStreamReader;
import org.apache.arrow.vector.ipc.ArrowStreamWriter;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * The demo's generated data: documents on a few dozen topics, their terms, and research groups as
 * authors.
 */
final class Bibliography {
  private static final int DOCUMENTS = 100_000;
  private static final int TERMS_PER_TOPIC = 60;
  private static final int COMMON_TERMS = 400;
  private static final List<String> TOPICS =
      words(
          "graph indexes,protein folding,coral reefs,query compilers,sleep cycles,solar cells,soil microbes,"
              + "ice cores,gene networks,bird migration,dark matter,urban traffic,speech models,river deltas,"
              + "immune memory,battery anodes,ocean currents,ancient trade,crop yields,neural circuits");
  private static final List<String> STUDIES =
      words(
          "A survey,New measurements,A faster model,The limits,A field study,An atlas,The dynamics,A simple theory");
  private static final List<String> SETTINGS =
      words(
          "at scale,under stress,over a decade,in the wild,from sparse data,in practice,with less noise,revisited");
  private static final List<String> PLACES =
      words(
          "Harbour,Summit,Lakeside,Meadow,Canyon,Island,Forest,Prairie,Glacier,Orchard,Valley,Coastal");
  private static final List<String> BODIES =
      words("Lab,Institute,Group,Centre,Observatory,Workshop");
  private static final List<String> ASPECTS =
      words(
          "growth,decay,structure,noise,sampling,scaling,imaging,stability,diversity,transport,costs,origins,forecasts,defects,signals,cycles,maps,limits,archives,models");
  private static final List<String> QUALITIES =
      words(
          "early,regional,seasonal,linear,sparse,robust,hidden,rapid,global,local,mixed,simulated,observed,rare,coupled,adaptive,deep,thermal,open,uneven");
  private static final int AUTHORS = TOPICS.size() * PLACES.size() * BODIES.size();

  private final BufferAllocator allocator;
  private final SplittableRandom random = new SplittableRandom(1);

  Bibliography(BufferAllocator allocator) {
    this.allocator = allocator;
  }

  /**
   * Creates the tables doc, author, term, doc_term and doc_author, and returns their rows in all.
   */
  long upload(Hopscore backend) throws IOException {
    List<List<?>> docs = new ArrayList<>();
    List<List<?>> terms = new ArrayList<>();
    List<List<?>> writers = new ArrayList<>();
    for (int doc = 0; doc < DOCUMENTS; doc++) {
      int id = doc;
      int topic = doc % TOPICS.size();
      docs.add(List.of(id, title(id), 2025 - skewed(30)));
      IntStream.range(0, 12)
          .map(
              i ->
                  i < 8
                      ? COMMON_TERMS + topic * TERMS_PER_TOPIC + skewed(TERMS_PER_TOPIC)
                      : skewed(COMMON_TERMS))
          .distinct()
          .forEach(term -> terms.add(List.of(id, term, 1 + skewed(4))));
      random
          .ints(1 + random.nextInt(3), 0, AUTHORS / TOPICS.size())
          .distinct()
          .forEach(group -> writers.add(List.of(id, group * TOPICS.size() + topic)));
    }
    List<List<?>> authors =
        IntStream.range(0, AUTHORS).<List<?>>mapToObj(id -> List.of(id, authorName(id))).toList();
    List<List<?>> names =
        IntStream.range(0, COMMON_TERMS + TOPICS.size() * TERMS_PER_TOPIC)
            .<List<?>>mapToObj(id -> List.of(id, termName(id)))
            .toList();
    return upload(backend, "term", words("id,name"), 1, names)
        + upload(backend, "doc", words("id,title,year"), 1, docs)
        + upload(backend, "author", words("id,name"), 1, authors)
        + upload(backend, "doc_term", words("doc,term,weight"), 2, terms)
        + upload(backend, "doc_author", words("doc,author"), 2, writers);
  }

  String title(int doc) {
    int variant = doc / TOPICS.size();
    return "%s of %s %s, part %d"
        .formatted(
            STUDIES.get(variant % STUDIES.size()),
            TOPICS.get(doc % TOPICS.size()),
            SETTINGS.get(variant / STUDIES.size() % SETTINGS.size()),
            1 + variant / STUDIES.size() / SETTINGS.size());
  }

  static String authorName(int author) {
    int group = author / TOPICS.size();
    return "%s %s for %s"
        .formatted(
            PLACES.get(group % PLACES.size()),
            BODIES.get(group / PLACES.size()),
            TOPICS.get(author % TOPICS.size()));
  }

  /** Each research group's name, field and place. */
  static String groupsAsTurtle() {
    StringBuilder turtle = new StringBuilder("@prefix : <urn:demo:> .\n");
    for (int author = 0; author < AUTHORS; author++) {
      turtle.append(
          ":group%s :name \"%s\" ; :studies \"%s\" ; :at :%s .\n"
              .formatted(
                  author,
                  authorName(author),
                  TOPICS.get(author % TOPICS.size()),
                  PLACES.get(author / TOPICS.size() % PLACES.size())));
    }
    return turtle.toString();
  }

  private static String termName(int term) {
    int own = term < COMMON_TERMS ? term : (term - COMMON_TERMS) % TERMS_PER_TOPIC;
    String name = QUALITIES.get(own / ASPECTS.size()) + " " + ASPECTS.get(own % ASPECTS.size());
    return term < COMMON_TERMS
        ? name
        : name + " of " + TOPICS.get((term - COMMON_TERMS) / TERMS_PER_TOPIC);
  }

  private long upload(
      Hopscore backend, String table, List<String> columns, int keys, List<List<?>> rows)
      throws IOException {
    List<Field> fields = new ArrayList<>();
    for (Object value : rows.get(0)) {
      String name = columns.get(fields.size());
      Field field =
          Field.nullable(name, ArrowTypes.of(value instanceof String ? Type.TEXT : Type.INTEGER));
      // The two keys of a relationship are named after the tables that they link to.
      fields.add(
          keys == 2 && fields.size() < keys ? Declarations.withLink(field, name, "id") : field);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (VectorSchemaRoot root = VectorSchemaRoot.create(new Schema(fields), allocator);
        ArrowStreamWriter writer = new ArrowStreamWriter(root, null, bytes)) {
      for (int row = 0; row < rows.size(); row++) {
        for (int column = 0; column < fields.size(); column++) {
          Object value = rows.get(row).get(column);
          if (value instanceof String text) {
            ((VarCharVector) root.getVector(column)).setSafe(row, text.getBytes(UTF_8));
          } else {
            ((BigIntVector) root.getVector(column)).setSafe(row, (Integer) value);
          }
        }
      }
      root.setRowCount(rows.size());
      writer.writeBatch();
    }
    try (ArrowReader reader =
        new ArrowStreamReader(new ByteArrayInputStream(bytes.toByteArray()), allocator)) {
      backend.load(
          Load.create(table).keys(columns.subList(0, keys).toArray(String[]::new)), reader);
    }
    return rows.size();
  }

  /** A number below a bound, with the small ones the commonest. */
  private int skewed(int bound) {
    return (int) (bound * Math.pow(random.nextDouble(), 2));
  }

  private static List<String> words(String list) {
    return Splitter.on(',').splitToList(list);
  }
}

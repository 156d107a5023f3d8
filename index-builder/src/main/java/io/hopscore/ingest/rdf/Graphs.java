package io.hopscore.ingest.rdf;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.store.table.IdRows;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** What an upload must be to make a graph. */
public final class Graphs {
  /** The columns, and the metadata that says that they are a graph's. */
  public static final Schema SCHEMA =
      new Schema(
          Stream.of("s", "p", "o")
              .map(name -> Field.nullable(name, ArrowType.Utf8.INSTANCE))
              .toList(),
          Map.of("hopscore.graph", "rdf"));

  private static final ImmutableList<String> ROLES =
      ImmutableList.of("a subject", "a predicate", "an object");
  private static final int QUOTED_CHARACTERS = 100;

  private Graphs() {}

  public static boolean isGraph(Schema schema) {
    return schema.getCustomMetadata().entrySet().containsAll(SCHEMA.getCustomMetadata().entrySet());
  }

  /** Throws unless these can be a graph's fields. */
  public static void checkColumns(List<Field> fields) {
    if (!Lists.transform(fields, Field::getName)
            .equals(Lists.transform(SCHEMA.getFields(), Field::getName))
        || fields.stream().anyMatch(field -> ArrowTypes.typeOf(field) != Type.TEXT)) {
      throw HopscoreException.invalid("A graph has the columns s, p and o, all of text.");
    }
  }

  /** Throws unless each row is a triple. The columns share one sorted dictionary. */
  public static void checkTerms(IdRows rows, Job job) {
    TextDictionary terms = (TextDictionary) rows.dictionaries().get(0);
    // Literals sort first, then IRIs, and then blank nodes.
    int literals = 0;
    int blanks = 0;
    for (int id = 1; id < terms.size(); id++) {
      job.checkCancelled(id);
      String text = terms.text(id);
      if (!RdfTerms.isTerm(text)) {
        throw refusal(
            text,
            "a term: write <iri>, _:label, \"text\", \"text\"@tag or \"text\"^^<iri>, and escape only what must be");
      }
      literals += text.charAt(0) == '"' ? 1 : 0;
      blanks += text.charAt(0) == '_' ? 1 : 0;
    }
    for (int column = 0; column < ROLES.size(); column++) {
      int least = column == 2 ? 1 : 1 + literals;
      int end = terms.size() - (column == 1 ? blanks : 0);
      String role = ROLES.get(column);
      for (Piece piece : rows.pieces()) {
        piece.forEach(
            column,
            id -> {
              if (id < least || id >= end) {
                throw refusal(id == Dictionary.NULL ? "Null" : terms.text(id), role);
              }
            });
      }
    }
  }

  private static HopscoreException refusal(String text, String role) {
    return HopscoreException.invalid(
        Ascii.truncate(text, QUOTED_CHARACTERS, "...") + " cannot be " + role + ".");
  }
}

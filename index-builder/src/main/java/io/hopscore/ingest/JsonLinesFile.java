package io.hopscore.ingest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.hopscore.core.HopscoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A file of JSON objects, one after another or in one array. Their keys are the columns.
 *
 * @param names shared by the files of one table, so that they agree on the order
 */
record JsonLinesFile(TextSource source, List<String> names) implements TextFile {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build();

  static boolean startsAsOne(List<String> lines) {
    return String.join("", lines.subList(0, Math.min(5, lines.size())))
        .matches("(?s)\\s*\\[?\\s*\\{\\s*[\"}].*");
  }

  @Override
  public Path path() {
    return source.path();
  }

  @Override
  public List<String> notes() {
    return List.of();
  }

  @Override
  public Cursor open() throws IOException {
    JsonParser parser = JSON.createParser(source.open());
    Map<String, Integer> positions = new HashMap<>();
    names.forEach(name -> positions.put(name, positions.size()));
    Fields fields = new Fields();
    return new Cursor() {
      @Override
      public @Nullable Fields next() throws IOException {
        try {
          return read(parser, positions, fields) ? fields : null;
        } catch (JsonProcessingException e) {
          throw HopscoreException.invalid(
              "line "
                  + parser.currentLocation().getLineNr()
                  + ", column "
                  + parser.currentLocation().getColumnNr()
                  + " is not valid JSON: "
                  + e.getOriginalMessage()
                      .replaceFirst("(?s) \\((start marker|for \\w+ starting).*", ""));
        }
      }

      @Override
      public void close() throws IOException {
        parser.close();
      }
    };
  }

  private boolean read(JsonParser parser, Map<String, Integer> positions, Fields fields)
      throws IOException {
    JsonToken token = parser.nextToken();
    while (token == JsonToken.START_ARRAY || token == JsonToken.END_ARRAY) {
      token = parser.nextToken();
    }
    fields.clear(parser.currentTokenLocation().getLineNr());
    if (token != null && token != JsonToken.START_OBJECT) {
      throw HopscoreException.invalid("line " + fields.line() + " is not a JSON object");
    }
    for (String name = token == null ? null : parser.nextFieldName();
        name != null;
        name = parser.nextFieldName()) {
      if (positions.putIfAbsent(name, names.size()) == null) {
        names.add(name);
      }
      JsonToken value = parser.nextToken();
      if (value.isStructStart()) {
        throw HopscoreException.invalid(
            "in line "
                + fields.line()
                + " the column "
                + name
                + " is nested, which hopscore cannot store");
      }
      fields.set(
          requireNonNull(positions.get(name)),
          parser.getTextCharacters(),
          parser.getTextOffset(),
          parser.getTextLength(),
          value == JsonToken.VALUE_NULL
              ? Fields.Kind.NULL
              : value == JsonToken.VALUE_STRING ? Fields.Kind.STRING : Fields.Kind.PLAIN);
    }
    return token != null;
  }
}

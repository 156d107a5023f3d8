package io.hopscore.ingest.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.hopscore.api.HopscoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A file of JSON objects, one after another or in one array. Their keys are the columns.
 *
 * @param names shared by the files of one table, so that they agree on the order
 * @param skip the lines above the first object
 * @param nulls the strings and numbers that mean null
 */
public record JsonLinesFile(TextSource source, List<String> names, int skip, List<String> nulls)
    implements TextFile {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .enable(JsonReadFeature.ALLOW_YAML_COMMENTS)
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .build();
  // An object, an array of them, or another array, which is then refused as JSON.
  private static final Pattern START =
      Pattern.compile("\\[?\\s*+\\{\\s*+[\"}]|\\[[\\[\\s]*+(]$|\"|[-.\\d]++,)");
  private static final Pattern PREAMBLE = Pattern.compile("#|//|```");
  // Keys that are data, such as ids, would each take a column.
  private static final int MOST_KEYS = 10_000;

  public static boolean startsAsOne(List<String> lines) {
    String head =
        lines.stream()
            .map(String::strip)
            .filter(line -> !line.isEmpty() && !PREAMBLE.matcher(line).lookingAt())
            .limit(3)
            .collect(Collectors.joining());
    return START.matcher(head).lookingAt();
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
  public Cursor open(LongConsumer position) throws IOException {
    return new Rows(JSON.createParser(source.open(skip, position)));
  }

  private final class Rows implements Cursor {
    private final JsonParser parser;
    private final Map<String, Integer> positions = new HashMap<>();

    Rows(JsonParser parser) {
      this.parser = parser;
      names.forEach(name -> positions.put(name, positions.size()));
    }

    @Override
    public boolean read(Fields rows) {
      try {
        return readObject(rows);
      } catch (JsonProcessingException e) {
        JsonLocation at = e.getLocation() != null ? e.getLocation() : parser.currentLocation();
        throw HopscoreException.invalid(
            "line %d, column %d is not valid JSON: %s"
                .formatted(
                    line(at),
                    at.getColumnNr(),
                    e.getOriginalMessage()
                        .replaceFirst(
                            "(?s)( \\((start marker|for \\w+ starting)|: enable `|, from `).*",
                            "")));
      } catch (IOException e) {
        throw source.failure(line(parser.currentLocation()), e);
      }
    }

    @Override
    public void close() throws IOException {
      parser.close();
    }

    private boolean readObject(Fields rows) throws IOException {
      JsonToken token = parser.nextToken();
      while (token == JsonToken.START_ARRAY || token == JsonToken.END_ARRAY) {
        token = parser.nextToken();
      }
      if (token == null) {
        return false;
      }
      rows.begin(line(parser.currentTokenLocation()));
      if (token != JsonToken.START_OBJECT) {
        throw HopscoreException.invalid("line " + rows.line() + " is not a JSON object");
      }
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        int field = position(name, rows.line());
        parser.nextToken();
        readValue(rows, field);
      }
      return true;
    }

    /** Reads the value or the key that starts at the current token. */
    private void readValue(Fields row, int field) throws IOException {
      JsonToken start = parser.currentToken();
      if (start == JsonToken.FIELD_NAME) {
        row.set(
            field,
            parser.getTextCharacters(),
            parser.getTextOffset(),
            parser.getTextLength(),
            Fields.Kind.STRING);
      } else if (start.isStructStart()) {
        Fields parts =
            row.setNested(
                field, start == JsonToken.START_ARRAY ? Fields.Kind.LIST : Fields.Kind.OBJECT);
        while (!parser.nextToken().isStructEnd()) {
          readValue(parts, parts.size());
        }
      } else {
        readScalar(row, field);
      }
    }

    private void readScalar(Fields row, int field) throws IOException {
      JsonToken value = parser.currentToken();
      boolean isNull =
          value == JsonToken.VALUE_NULL || (!nulls.isEmpty() && nulls.contains(parser.getText()));
      row.set(
          field,
          parser.getTextCharacters(),
          parser.getTextOffset(),
          parser.getTextLength(),
          isNull
              ? Fields.Kind.NULL
              : value == JsonToken.VALUE_STRING ? Fields.Kind.STRING : Fields.Kind.PLAIN);
    }

    private int position(String name, long line) {
      Integer known = positions.get(name);
      if (known != null) {
        return known;
      } else if (names.size() == MOST_KEYS) {
        throw HopscoreException.invalid(
            "by line %d it has over %d different keys, each of which would be a column"
                .formatted(line, MOST_KEYS));
      }
      positions.put(name, names.size());
      names.add(name);
      return names.size() - 1;
    }

    private long line(JsonLocation at) {
      return (long) skip + at.getLineNr();
    }
  }
}

package io.hopscore.ingest.inference;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.hopscore.ingest.text.Fields;

/** Spells an array or an object of a JSON file as JSON again, without white space. */
final class JsonText {
  private JsonText() {}

  static String of(Fields row, int field) {
    StringBuilder json = new StringBuilder();
    append(row, field, json);
    return json.toString();
  }

  private static void append(Fields row, int field, StringBuilder json) {
    Fields.Kind kind = row.kind(field);
    if (kind.isNested()) {
      boolean isObject = kind == Fields.Kind.OBJECT;
      Fields parts = row.parts(field);
      json.append(isObject ? '{' : '[');
      for (int part = 0; part < parts.size(); part++) {
        json.append(part == 0 ? "" : isObject && part % 2 == 1 ? ":" : ",");
        append(parts, part, json);
      }
      json.append(isObject ? '}' : ']');
    } else if (kind == Fields.Kind.STRING) {
      JsonStringEncoder.getInstance().quoteAsString(row.text(field), json.append('"'));
      json.append('"');
    } else {
      json.append(kind == Fields.Kind.NULL ? "null" : row.text(field));
    }
  }
}

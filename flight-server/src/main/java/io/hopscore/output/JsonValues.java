package io.hopscore.output;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonGenerator;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.io.IOException;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.ListVector;
import org.jspecify.annotations.Nullable;

/** Writes the values of one vector as JSON. A list is an array, and a struct is an object. */
final class JsonValues {
  private final FieldVector vector;
  private final Type type;
  private final BiPredicate<Type, String> isBare;
  private final List<JsonValues> parts;
  private final IntFunction<@Nullable String> texts;

  /** {@code isBare} says whether a plain value's text goes without quotes. */
  JsonValues(FieldVector vector, BiPredicate<Type, String> isBare) {
    this.vector = vector;
    this.isBare = isBare;
    type = ArrowTypes.typeOf(vector.getField());
    parts =
        vector.getChildrenFromFields().stream().map(part -> new JsonValues(part, isBare)).toList();
    texts = ResultPrinter.texts(vector);
  }

  void write(int row, JsonGenerator json) throws IOException {
    if (vector.isNull(row)) {
      json.writeNull();
    } else if (vector instanceof ListVector lists) {
      json.writeStartArray();
      for (int item = lists.getElementStartIndex(row);
          item < lists.getElementEndIndex(row);
          item++) {
        parts.get(0).write(item, json);
      }
      json.writeEndArray();
    } else if (type == Type.NESTED) {
      json.writeStartObject();
      for (JsonValues field : parts) {
        json.writeFieldName(field.vector.getName());
        field.write(row, json);
      }
      json.writeEndObject();
    } else {
      String text = requireNonNull(texts.apply(row));
      if (isBare.test(type, text)) {
        json.writeRawValue(text);
      } else {
        json.writeString(text);
      }
    }
  }
}

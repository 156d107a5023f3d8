package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.ImmutableList;
import io.hopscore.engine.Relation;
import io.hopscore.engine.Session;
import java.util.List;
import java.util.Optional;
import org.apache.arrow.flight.Action;
import org.apache.arrow.flight.ActionType;

/** The actions that are hopscore's own, and not Flight SQL's. */
record OwnActions(Session session) {
  private static final String DROP_INPUTS = "DropInputs";
  static final ImmutableList<ActionType> TYPES =
      ImmutableList.of(
          new ActionType(DROP_INPUTS, "Frees the tables that were sent ahead under a handle."),
          new ActionType("ListRelations", "Gives each table's kind and unique keys, in JSON."));

  static boolean has(Action action) {
    return TYPES.stream().anyMatch(type -> type.getType().equals(action.getType()));
  }

  /** Gives the body of the answer, if there is one. */
  Optional<byte[]> run(Action action) {
    if (action.getType().equals(DROP_INPUTS)) {
      session.inputs().drop(new String(action.getBody(), UTF_8));
      return Optional.empty();
    }
    ArrayNode relations = JsonNodeFactory.instance.arrayNode();
    session.relations().forEach(relation -> describe(relation, relations.addObject()));
    return Optional.of(relations.toString().getBytes(UTF_8));
  }

  private static void describe(Relation relation, ObjectNode entry) {
    entry.put("name", relation.name()).put("kind", relation.kind().name());
    ArrayNode keys = entry.putArray("unique");
    for (List<Integer> key : relation.constraints().unique()) {
      ArrayNode columns = keys.addArray();
      key.forEach(column -> columns.add(relation.schema().get().getFields().get(column).getName()));
    }
  }
}

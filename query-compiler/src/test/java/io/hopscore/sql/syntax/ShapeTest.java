package io.hopscore.sql.syntax;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.memory.Budget;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShapeTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT a + b * c ^ -d            ; SELECT a + (b * (c ^ (-d)))
      SELECT a || b + c                ; SELECT a || (b + c)
      SELECT -a::INT                   ; SELECT -(CAST(a AS INT))
      SELECT NOT a = b AND c OR d      ; SELECT ((NOT (a = b)) AND c) OR d
      SELECT a IS DISTINCT FROM b > c  ; SELECT a IS DISTINCT FROM (b > c)
      SELECT a BETWEEN b AND c AND d   ; SELECT (a BETWEEN b AND c) AND d
      SELECT a NOT LIKE b, x.lower(),  ; SELECT NOT (a LIKE b), lower(x)
      FROM t                           ; select * from main.t
      SELECT n: a FROM t rows          ; SELECT a AS "n" FROM t AS "rows"
      FROM t GROUP BY a, ROLLUP (b)    ; FROM t GROUP BY GROUPING SETS ((a, b), a)
      FROM a UNION FROM b INTERSECT FROM c ; FROM a UNION (FROM b INTERSECT FROM c)
      """)
  void twoSpellingsGiveOneTree(String one, String other) {
    assertThat(shape(one).parse(null)).isEqualTo(shape(other).parse(null));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT 1, 'a'       ; SELECT -7, 'b' /* c */ ; true
      SELECT a IN (1)     ; SELECT a IN (2, 3, 4)  ; true
      SELECT 1, 1         ; SELECT 1, 2            ; false
      SELECT 0.5          ; SELECT 0.25            ; false
      SELECT "a b"        ; SELECT a b             ; false
      """)
  void theKeyHasNoValues(String one, String other, boolean isSame) {
    assertThat(shape(one).key().equals(shape(other).key())).isEqualTo(isSame);
  }

  @Test
  void aChainIsRefusedBeforeItIsParsed() {
    assertThatThrownBy(() -> shape("SELECT 1" + " + 1".repeat(200_000)))
        .hasMessageContaining("nested too deeply");
  }

  private static Shape shape(String sql) {
    Map<Constant, Integer> slots = new HashMap<>();
    return new Shape(
        new Tokens(sql),
        List.of(),
        constant -> slots.computeIfAbsent(constant, key -> slots.size()),
        new Planning(Limits.OWNER, new Cancellation(), new Budget(1 << 30)));
  }
}

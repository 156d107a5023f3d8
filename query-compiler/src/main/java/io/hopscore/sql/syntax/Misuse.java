package io.hopscore.sql.syntax;

import io.hopscore.api.HopscoreException;

/** A mistake at a token, on its way to where the statement's text is known. */
public final class Misuse extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final HopscoreException.Code code;
  private final transient Token token;
  private final String advice;

  public Misuse(HopscoreException.Code code, Token token, String problem, String advice) {
    super(problem);
    this.code = code;
    this.token = token;
    this.advice = advice;
  }

  /** The error, with its line and column. */
  public HopscoreException in(Tokens statement) {
    return statement.error(code, token, String.valueOf(getMessage()), advice);
  }
}

package io.hopscore.web;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** The files of the web page. */
final class Page {
  private static final Pattern OWN = Pattern.compile("/page(/[a-z]+){1,2}\\.(js|css|svg)");
  private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
  private static final String EDITOR = "/META-INF/resources/webjars/codemirror/5.65.21/";
  private static final Map<String, String> OTHERS =
      Map.of(
          "/", "/page/index.html",
          "/lib/uplot.js", UPLOT + "uPlot.iife.min.js",
          "/lib/uplot.css", UPLOT + "uPlot.min.css",
          "/lib/editor.js", EDITOR + "lib/codemirror.js",
          "/lib/editor.css", EDITOR + "lib/codemirror.css",
          "/lib/sql.js", EDITOR + "mode/sql/sql.js",
          "/lib/sparql.js", EDITOR + "mode/sparql/sparql.js",
          "/lib/hint.js", EDITOR + "addon/hint/show-hint.js",
          "/lib/hint.css", EDITOR + "addon/hint/show-hint.css");
  private static final Map<String, String> MEDIA_TYPES =
      Map.of(
          "html", "text/html", "js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  private Page() {}

  /** Returns false if the path names no file. */
  static boolean send(String path, Response response, Callback done) throws IOException {
    String name = OWN.matcher(path).matches() ? path : OTHERS.get(path);
    try (InputStream file = name == null ? null : Page.class.getResourceAsStream(name)) {
      if (name == null || file == null) {
        return false;
      }
      response
          .getHeaders()
          .put(
              HttpHeader.CONTENT_TYPE,
              MEDIA_TYPES.get(name.substring(name.lastIndexOf('.') + 1)) + "; charset=utf-8");
      response.write(true, ByteBuffer.wrap(file.readAllBytes()), done);
      return true;
    }
  }
}

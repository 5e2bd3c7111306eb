import com.palantir.javaformat.java.*;
import tenon.worker.Call;

/** Formats with palantir-java-format. */
final class Palantir extends Formatting {
    @Override
    String format(String text, Call call) throws FormatterException {
        JavaFormatterOptions.Style style = JavaFormatterOptions.Style.valueOf(call.text("style"));
        Formatter formatter = Formatter.createFormatter(JavaFormatterOptions.builder().style(style).build());
        try {
            if (asksFor(call, "reflow-strings")) {
                return formatter.formatSourceAndFixImports(text);
            }
            String sorted = asksFor(call, "sort-imports") ? ImportOrderer.reorderImports(text, style) : text;
            return formatter.formatSource(RemoveUnusedImports.removeUnusedImports(sorted));
        } catch (FormatterException e) {
            // Sorting the imports may have moved the error to another line. This finds it where it is.
            formatter.formatSource(text);
            throw e;
        }
    }
}

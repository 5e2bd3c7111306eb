import com.google.googlejavaformat.java.*;
import tenon.worker.Call;

/** Formats with google-java-format, in the steps of its command line. */
final class Google extends Formatting {
    @Override
    String format(String text, Call call) throws FormatterException {
        JavaFormatterOptions.Style style = JavaFormatterOptions.Style.valueOf(call.text("style"));
        Formatter formatter = new Formatter(JavaFormatterOptions.builder().style(style).build());
        try {
            String sorted = asksFor(call, "sort-imports") ? ImportOrderer.reorderImports(text, style) : text;
            String formatted = formatter.formatSource(RemoveUnusedImports.removeUnusedImports(sorted));
            return asksFor(call, "reflow-strings") ? StringWrapper.wrap(formatted, formatter) : formatted;
        } catch (FormatterException e) {
            // Sorting the imports may have moved the error to another line. This finds it where it is.
            formatter.formatSource(text);
            throw e;
        }
    }
}

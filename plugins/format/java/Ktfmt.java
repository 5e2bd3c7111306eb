import com.facebook.ktfmt.format.Formatter;
import tenon.worker.Call;

/** Formats with ktfmt. */
final class Ktfmt extends Formatting {
    @Override
    String format(String text, Call call) throws Exception {
        switch (call.text("style")) {
            case "GOOGLE":
                return Formatter.format(Formatter.GOOGLE_FORMAT, text);
            case "KOTLINLANG":
                return Formatter.format(Formatter.KOTLINLANG_FORMAT, text);
            default:
                return Formatter.format(Formatter.META_FORMAT, text);
        }
    }
}

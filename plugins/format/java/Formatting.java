import java.nio.*;
import java.nio.charset.*;
import java.nio.file.Path;
import java.util.*;
import java.util.regex.*;
import tenon.worker.*;

/** Answers the content of each file with its formatted content. Both go under the file's number. */
abstract class Formatting implements Adapter {
    /** How all of the formatters report a syntax error. */
    private static final Pattern LOCATED = Pattern.compile("^(\\d+):(\\d+): error: (.*)$", Pattern.MULTILINE);
    /** A formatter may change its own output again, as when it has removed an import. */
    private static final int MAX_PASSES = 5;

    /** Formats a text whose lines end with a line feed. */
    abstract String format(String text, Call call) throws Exception;

    static boolean asksFor(Call call, String step) {
        return call.text(step).equals("true");
    }

    @Override
    public void run(Call call) throws Exception {
        Charset encoding = Charset.forName(call.text("encoding"));
        Header header = new Header(call.text("header"));
        List<Path> files = call.paths("files");
        for (int i = 0; i < files.size(); i++) {
            String number = String.valueOf(i);
            try {
                // Unlike those of String, these conversions refuse what they would damage.
                String text = encoding.newDecoder().decode(ByteBuffer.wrap(call.bytes(number))).toString();
                ByteBuffer bytes = encoding.newEncoder().encode(CharBuffer.wrap(whole(text, header, call)));
                call.reply(number, Arrays.copyOf(bytes.array(), bytes.limit()));
            } catch (CharacterCodingException e) {
                call.error(files.get(i), 0, 0, "this file or its header is not in " + encoding);
            } catch (Exception e) {
                Matcher located = LOCATED.matcher(String.valueOf(e.getMessage()));
                if (located.find()) {
                    call.error(files.get(i), Integer.parseInt(located.group(1)), Integer.parseInt(located.group(2)), located.group(3));
                } else {
                    call.report(true, files.get(i), 0, 0, "the formatter failed on this file", e.toString());
                }
            }
        }
    }

    /** A file keeps its byte order mark, and the ending of its first line goes for all. */
    private String whole(String text, Header header, Call call) throws Exception {
        String mark = text.startsWith("\uFEFF") ? "\uFEFF" : "";
        int feed = text.indexOf('\n');
        String ending = feed > 0 && text.charAt(feed - 1) == '\r' ? "\r\n" : "\n";
        text = text.substring(mark.length()).replace("\r\n", "\n");

        // The formatter never sees the header. Empty lines in its place keep the numbers in errors right.
        String old = header.foundIn(text);
        String body = text.substring(old.length());
        String formatted = format(old.replaceAll("[^\n]", "") + body, call);
        for (int pass = 1; pass < MAX_PASSES && !formatted.stripLeading().equals(body.stripLeading()); pass++) {
            body = formatted;
            formatted = format(body, call);
        }
        return mark + header.above(formatted, old).replace("\n", ending);
    }
}

import tenon.worker.Call;

/** Leaves all but the header as it is. */
final class HeaderOnly extends Formatting {
    @Override
    String format(String text, Call call) {
        return text;
    }
}

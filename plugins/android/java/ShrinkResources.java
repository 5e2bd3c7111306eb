package tenon.android;

import com.android.tools.r8.CompilationFailedException;
import com.android.tools.r8.R8;
import com.android.tools.r8.R8Command;
import com.android.tools.r8.StringConsumer;
import com.android.tools.r8.origin.Origin;
import tenon.worker.Adapter;
import tenon.worker.Call;

/**
 * Runs R8 so that it looks for the IDs of resources in the finished dex files. Its command line looks
 * only for reads of the fields of R, which javac has replaced with their values in an application.
 */
public final class ShrinkResources implements Adapter {
    /** The worker makes one, and keeps it. */
    public ShrinkResources() {}

    @Override
    public void run(Call call) {
        R8Command.Builder command = R8Command.parse(call.args().toArray(new String[0]), Origin.root());
        command.setResourceShrinkerConfiguration(
                it -> it.setDebugConsumer(new StringConsumer.FileConsumer(call.path("report"))).build());
        try {
            R8.run(command.build());
        } catch (CompilationFailedException reported) {
            call.fail();
        }
    }
}

package tenon.kotlin;

import static org.jetbrains.kotlin.buildtools.api.jvm.JvmSnapshotBasedIncrementalCompilationConfiguration.BACKUP_CLASSES;
import static org.jetbrains.kotlin.buildtools.api.jvm.JvmSnapshotBasedIncrementalCompilationConfiguration.KEEP_IC_CACHES_IN_MEMORY;
import static org.jetbrains.kotlin.buildtools.api.jvm.operations.JvmClasspathSnapshottingOperation.GRANULARITY;
import static org.jetbrains.kotlin.buildtools.api.jvm.operations.JvmClasspathSnapshottingOperation.PARSE_INLINED_LOCAL_CLASSES;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.jetbrains.kotlin.buildtools.api.CompilationResult;
import org.jetbrains.kotlin.buildtools.api.KotlinToolchains;
import org.jetbrains.kotlin.buildtools.api.KotlinToolchains.BuildSession;
import org.jetbrains.kotlin.buildtools.api.SourcesChanges;
import org.jetbrains.kotlin.buildtools.api.jvm.ClassSnapshotGranularity;
import org.jetbrains.kotlin.buildtools.api.jvm.JvmPlatformToolchain;
import org.jetbrains.kotlin.buildtools.api.jvm.operations.JvmCompilationOperation;
import tenon.worker.Adapter;
import tenon.worker.Call;

/** Drives Kotlin's compiler through its Build Tools API. */
public final class Compile implements Adapter {
    private static final long HEAP_FOR_EACH_CALL = 600L << 20;

    private final KotlinToolchains toolchains = KotlinToolchains.loadImplementation(Compile.class.getClassLoader());
    private final JvmPlatformToolchain jvm = toolchains.getToolchain(JvmPlatformToolchain.class);
    /** More calls at once than the heap has room for would all run out of memory. */
    private final Semaphore turns =
            new Semaphore((int) Math.min(64, Math.max(1, Runtime.getRuntime().maxMemory() / HEAP_FOR_EACH_CALL)));

    /** Loads the compiler. */
    public Compile() {}

    @Override
    public void run(Call call) throws Exception {
        // Without this, each compilation ends by tearing down what those beside it still use.
        System.setProperty("kotlin.environment.keepalive", "true");
        // Each index of its caches is read into pages that it zeroes byte by byte, of 1 MB unless told.
        System.setProperty("idea.IntToIntBtree.page.size", "32768");
        turns.acquire();
        // Closing the session makes the compiler forget the jars that it has opened, which may change.
        try (BuildSession session = toolchains.createBuildSession()) {
            if (call.text("entry") != null) {
                snapshot(call, session);
            } else if (Arguments.areKnown(call) && CompilerPlugins.fit(call)) {
                compile(call, session);
            }
        } finally {
            turns.release();
        }
    }

    /** A snapshot is the compiler's summary of a class path entry, from which it tells what changed. */
    private void snapshot(Call call, BuildSession session) {
        List<Path> entries = call.paths("entry");
        List<Path> snapshots = call.paths("snapshot");
        List<String> granularities = call.texts("granularity");
        for (int index = 0; index < entries.size(); index++) {
            var operation = jvm.classpathSnapshottingOperationBuilder(entries.get(index));
            operation.set(GRANULARITY, ClassSnapshotGranularity.valueOf(granularities.get(index)));
            operation.set(PARSE_INLINED_LOCAL_CLASSES, true);
            session.executeOperation(operation.build()).saveSnapshot(snapshots.get(index));
        }
    }

    private void compile(Call call, BuildSession session) throws IOException {
        Path made = call.path("made");
        List<Path> sources = call.paths("source");
        JavaEdits javaEdits = new JavaEdits(call.path("work").resolve("java-outlines"));
        // With nothing in `work`, the compiler compiles all sources whatever these are.
        SourcesChanges changes = javaEdits.changes(call.paths("modified"), call.paths("removed"), made);
        InlinedCode inlined = new InlinedCode(call.path("work").resolve("inlined-code"), javaEdits.derivedConstants());
        List<Path> libraries = call.paths("library");
        List<Path> snapshots = call.paths("snapshot");
        for (int index = 0; index < snapshots.size(); index++) {
            inlined.noteEntry(libraries.get(index), snapshots.get(index));
        }
        inlined.noteOriginOfConstants("java", javaEdits.declarations());
        inlined.noteOriginOfConstants("libraries", snapshots.toString());
        List<File> modified = new ArrayList<>(JavaEdits.files(inlined.takeUsers(sources)));
        if (changes instanceof SourcesChanges.Known) {
            SourcesChanges.Known known = (SourcesChanges.Known) changes;
            modified.addAll(known.getModifiedFiles());
            changes = new SourcesChanges.Known(modified, known.getRemovedFiles());
        }

        CompilationResult result = compileOnce(call, session, changes);
        while (result == CompilationResult.COMPILATION_SUCCESS) {
            inlined.noteClasses(made);
            List<Path> users = inlined.takeUsers(sources);
            if (users.isEmpty()) {
                javaEdits.save();
                inlined.save();
                publish(made, call.path("classes"), call.path("abi"));
                call.reply("result", result.name());
                return;
            }
            result = compileOnce(call, session, new SourcesChanges.Known(JavaEdits.files(users), List.of()));
        }
        call.reply("result", result.name());
        call.fail();
    }

    // Kotlin 2.4 no longer needs the name of the shrunk snapshot, but earlier versions do.
    @SuppressWarnings("deprecation")
    private CompilationResult compileOnce(Call call, BuildSession session, SourcesChanges changes) {
        Path work = call.path("work");
        var operation = jvm.jvmCompilationOperationBuilder(call.paths("source"), call.path("made"));
        try {
            operation.getCompilerArguments().applyArgumentStrings(call.args());
        } catch (RuntimeException problem) {
            call.reply("wrong-argument", String.valueOf(problem.getMessage()));
            return CompilationResult.COMPILATION_ERROR;
        }
        // Under any other name the compiler does not find its shrunk snapshot, and compiles everything.
        Path shrunk = work.resolve("shrunk-classpath-snapshot.bin");
        var incremental = operation.snapshotBasedIcConfigurationBuilder(
                work.resolve("caches"), changes, call.paths("snapshot"), shrunk);
        // With these two, a failed compilation leaves the classes and the caches as they were.
        incremental.set(BACKUP_CLASSES, true);
        incremental.set(KEEP_IC_CACHES_IN_MEMORY, true);
        operation.set(JvmCompilationOperation.INCREMENTAL_COMPILATION, incremental.build());

        Messages messages = new Messages(call, toolchains.getCompilerVersion());
        CompilationResult result =
                session.executeOperation(operation.build(), toolchains.createInProcessExecutionPolicy(), messages);
        if (result == CompilationResult.COMPILATION_OOM_ERROR || messages.ranOutOfMemory()) {
            throw new OutOfMemoryError("in the Kotlin compiler");
        }
        return result;
    }

    private static void publish(Path made, Path classes, Path abi) throws IOException {
        for (Path file : Folders.mirror(made, classes)) {
            Path original = classes.resolve(file);
            byte[] reduced = Files.exists(original) ? Abi.of(file.toString(), Files.readAllBytes(original)) : null;
            if (reduced == null) {
                Folders.delete(abi, file);
            } else {
                Folders.write(abi.resolve(file), reduced);
            }
        }
    }
}

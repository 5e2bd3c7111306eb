package tenon.kotlin;

import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.PrimitiveTypeTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreeScanner;
import com.sun.source.util.Trees;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.jetbrains.kotlin.buildtools.api.SourcesChanges;
import org.jetbrains.org.objectweb.asm.ClassReader;
import org.jetbrains.org.objectweb.asm.tree.ClassNode;

/**
 * Decides what the compiler hears of edited Java sources, which it tracks only roughly. After an
 * edit to a body it recompiles every user of the class. And it knows only the new text of a file, so
 * it misses those who used a removed member by way of a subclass.
 */
final class JavaEdits {
    /** A Java source as Kotlin sees it. */
    private static final class Outline {
        /** Of the text without its blocks of statements. */
        String digest;
        String packageName;
        /** The simple names of its classes. */
        String classes = "";
        /** What they extend and implement, as it is written. */
        String supertypes = "";
        /** The names of its constants whose values name something. */
        String derived = "";
    }

    private static final String CLASSES = "classes:";
    private static final String SUPERTYPES = "supertypes:";
    private static final String DERIVED = "derived:";

    private final Path file;
    /** For each source, its outline at the last successful compilation. */
    private final Properties known = new Properties();

    JavaEdits(Path file) throws IOException {
        this.file = file;
        if (Files.exists(file)) {
            try (InputStream in = Files.newInputStream(file)) {
                known.load(in);
            }
        }
    }

    /** {@code made} has the classes of the last successful compilation. */
    SourcesChanges changes(List<Path> modified, List<Path> removed, Path made) throws IOException {
        List<Path> reported = new ArrayList<>();
        Set<String> redeclared = new HashSet<>();
        boolean isTraceable = true;
        for (Path source : modified) {
            if (source.toString().endsWith(".java")) {
                Outline outline = outline(source);
                Object before = known.put(source.toString(), outline.digest);
                known.put(DERIVED + source, outline.derived);
                String classes = outline.packageName + outline.classes;
                boolean hasSameClasses = classes.equals(known.put(CLASSES + source, classes))
                        & outline.supertypes.equals(known.put(SUPERTYPES + source, outline.supertypes));
                if (outline.digest.equals(before)) {
                    continue;
                }
                if (before != null) {
                    isTraceable &= hasSameClasses;
                    redeclared.addAll(words(outline.classes));
                }
            }
            reported.add(source);
        }
        for (Path source : removed) {
            List.of("", CLASSES, SUPERTYPES, DERIVED).forEach(prefix -> known.remove(prefix + source));
        }
        if (!isTraceable || !redeclared.isEmpty() && redeclared.removeAll(inheritedNames(made))) {
            return SourcesChanges.Unknown.INSTANCE;
        }
        return new SourcesChanges.Known(files(reported), files(removed));
    }

    /** The constants that may get another value from an edit to another file. */
    Set<String> derivedConstants() {
        Set<String> names = new HashSet<>();
        for (String key : known.stringPropertyNames()) {
            if (key.startsWith(DERIVED) && !known.getProperty(key).isEmpty()) {
                names.addAll(List.of(known.getProperty(key).strip().split(" ")));
            }
        }
        return names;
    }

    /** A text that changes with any declaration in a Java source. */
    String declarations() {
        return new TreeMap<>(known).toString();
    }

    void save() throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            known.store(out, null);
        }
    }

    /** At least the simple names of all that a class of either language extends or implements. */
    private Set<String> inheritedNames(Path made) throws IOException {
        Set<String> names = new HashSet<>();
        for (String key : known.stringPropertyNames()) {
            if (key.startsWith(SUPERTYPES)) {
                names.addAll(words(known.getProperty(key)));
            }
        }
        for (Path name : Folders.files(made)) {
            if (name.toString().endsWith(".class")) {
                ClassNode node = new ClassNode();
                new ClassReader(Files.readAllBytes(made.resolve(name))).accept(node, ClassReader.SKIP_CODE);
                names.addAll(words(node.superName + " " + node.interfaces));
            }
        }
        return names;
    }

    private static List<String> words(String text) {
        return List.of(text.strip().split("\\W+"));
    }

    static List<File> files(List<Path> paths) {
        return paths.stream().map(Path::toFile).collect(Collectors.toList());
    }

    /** Whether a field has a constant's type, and a value that names something and calls nothing. */
    private static boolean mayBeDerivedConstant(VariableTree field) {
        Set<Tree.Kind> kinds = EnumSet.noneOf(Tree.Kind.class);
        new TreeScanner<Void, Void>() {
            @Override
            public Void scan(Tree tree, Void nothing) {
                if (tree != null) {
                    kinds.add(tree.getKind());
                }
                return super.scan(tree, nothing);
            }
        }.scan(field.getInitializer(), null);
        Tree type = field.getType();
        return (type instanceof PrimitiveTypeTree || String.valueOf(type).endsWith("String"))
                && kinds.contains(Tree.Kind.IDENTIFIER)
                && !kinds.contains(Tree.Kind.METHOD_INVOCATION)
                && !kinds.contains(Tree.Kind.NEW_CLASS);
    }

    private static Outline outline(Path source) throws IOException {
        JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
        DiagnosticCollector<JavaFileObject> problems = new DiagnosticCollector<>();
        // Each byte stays a character of its own, whatever the real encoding is.
        try (StandardJavaFileManager files = javac.getStandardFileManager(problems, null, StandardCharsets.ISO_8859_1)) {
            JavacTask task = (JavacTask) javac.getTask(
                    null, files, problems, List.of("-proc:none"), null, files.getJavaFileObjects(source));
            CompilationUnitTree unit = task.parse().iterator().next();
            String text = unit.getSourceFile().getCharContent(true).toString();
            SourcePositions positions = Trees.instance(task).getSourcePositions();
            Outline outline = new Outline();
            outline.packageName = String.valueOf(unit.getPackageName());
            StringBuilder kept = new StringBuilder();
            int[] end = {0};
            new TreeScanner<Void, Void>() {
                @Override
                public Void visitClass(ClassTree type, Void nothing) {
                    outline.classes += " " + type.getSimpleName();
                    outline.supertypes += " " + type.getExtendsClause() + " " + type.getImplementsClause();
                    return super.visitClass(type, nothing);
                }

                @Override
                public Void visitVariable(VariableTree field, Void nothing) {
                    if (mayBeDerivedConstant(field)) {
                        // Beyond ASCII, Kotlin's sources spell a name otherwise than it is read here.
                        int start = (int) positions.getStartPosition(unit, field);
                        int value = (int) positions.getStartPosition(unit, field.getInitializer());
                        boolean isAscii = text.substring(start, value).matches("\\p{ASCII}*");
                        outline.derived += " " + (isAscii ? field.getName() : InlinedCode.ANY_NAME);
                    }
                    return super.visitVariable(field, nothing);
                }

                @Override
                public Void visitBlock(BlockTree block, Void nothing) {
                    int blockStart = (int) positions.getStartPosition(unit, block);
                    int blockEnd = (int) positions.getEndPosition(unit, block);
                    if (blockStart >= end[0] && blockEnd > blockStart) {
                        kept.append(text, end[0], blockStart).append("{}");
                        end[0] = blockEnd;
                    }
                    return null;
                }
            }.scan(unit, null);
            kept.append(text, end[0], text.length());
            // Where javac cannot parse the file, it may be wrong about what is a body.
            String digested = problems.getDiagnostics().isEmpty() ? kept.toString() : text;
            outline.derived += problems.getDiagnostics().isEmpty() ? "" : " " + InlinedCode.ANY_NAME;
            outline.digest = UUID.nameUUIDFromBytes(digested.getBytes(StandardCharsets.UTF_8)).toString();
            return outline;
        }
    }
}

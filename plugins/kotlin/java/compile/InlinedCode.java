package tenon.kotlin;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jetbrains.org.objectweb.asm.ClassReader;
import org.jetbrains.org.objectweb.asm.ClassWriter;
import org.jetbrains.org.objectweb.asm.tree.ClassNode;
import org.jetbrains.org.objectweb.asm.tree.MethodNode;

/**
 * Follows the inlined code that the compiler does not: the default values of an inline function's
 * parameters, the classes of its lambdas and objects, and where the code comes from that it has
 * inlined itself. Each piece is noted as a digest and the function's name. When a new piece turns
 * up, the sources that have that name are compiled again.
 *
 * <p>The compiler also misses a Java constant whose value comes from another file. So the sources
 * that name such a constant are compiled again when any place changes that it could come from.
 */
final class InlinedCode {
    private static final String SEPARATOR = "\n";
    private static final String OWN = "class:";
    private static final String CONSTANTS = "constants:";
    /** Stands for a name that every source may use. */
    static final String ANY_NAME = "*";
    /** A class with none of these texts has no piece, and need not be parsed. */
    private static final List<String> SIGNS = List.of("$default", "EnclosingMethod", "SourceDebugExtension");
    /** Operators that can have default values, and that callers need not name. */
    private static final Set<String> UNNAMED = Set.of("get", "set", "invoke");
    /** The pieces of each class path entry, by its snapshot, whose path follows from the content. */
    private static final Map<Path, String> OF_ENTRIES = new ConcurrentHashMap<>();

    private final Path file;
    /** The pieces of each entry and of each class of the module, at the last successful compilation. */
    private final Properties before = new Properties();
    private final Properties now = new Properties();
    private final Set<String> seen = new HashSet<>();
    private final Set<String> changedNames = new HashSet<>();
    private final Set<String> derivedConstants;

    InlinedCode(Path file, Set<String> derivedConstants) throws IOException {
        this.file = file;
        this.derivedConstants = derivedConstants;
        if (Files.exists(file)) {
            try (InputStream in = Files.newInputStream(file)) {
                before.load(in);
            }
        }
        before.values().forEach(pieces -> seen.addAll(List.of(pieces.toString().split(SEPARATOR))));
    }

    void noteEntry(Path entry, Path snapshot) throws IOException {
        String pieces = before.getProperty(snapshot.toString(), OF_ENTRIES.get(snapshot));
        if (pieces == null) {
            pieces = piecesOfEntry(entry);
            OF_ENTRIES.put(snapshot, pieces);
        }
        note(snapshot.toString(), pieces);
    }

    void noteClasses(Path made) throws IOException {
        // What an earlier round noted may be gone.
        now.keySet().removeIf(key -> key.toString().startsWith(OWN) || key.toString().startsWith(CONSTANTS));
        Set<String> constants = new TreeSet<>();
        for (var file : Folders.listing(made).entrySet()) {
            Path name = file.getKey();
            String key = OWN + name + " " + file.getValue().lastModifiedTime() + " " + file.getValue().size();
            String pieces = before.getProperty(key);
            note(key, pieces != null ? pieces : piecesOf(name.toString(), Files.readAllBytes(made.resolve(name))));
            if (!derivedConstants.isEmpty()) {
                String values = before.getProperty(CONSTANTS + key);
                values = values != null ? values : constantsOf(made.resolve(name));
                now.setProperty(CONSTANTS + key, values);
                constants.add(values);
            }
        }
        noteOriginOfConstants("kotlin", constants.toString());
    }

    /** Notes the present state of a place from which a Java constant may take its value. */
    void noteOriginOfConstants(String place, String state) {
        String digest = UUID.nameUUIDFromBytes(state.getBytes(StandardCharsets.UTF_8)).toString();
        Object noted = now.setProperty(place, digest);
        if (!digest.equals(noted != null ? noted : before.getProperty(place))) {
            changedNames.addAll(derivedConstants);
        }
    }

    /** The Kotlin sources that may have inlined what has changed since this was last called. */
    List<Path> takeUsers(List<Path> sources) throws IOException {
        List<Path> users = new ArrayList<>();
        for (Path source : changedNames.isEmpty() || before.isEmpty() ? List.<Path>of() : sources) {
            String text = new String(Files.readAllBytes(source), StandardCharsets.UTF_8);
            boolean isUser = changedNames.contains(ANY_NAME) || changedNames.stream().anyMatch(text::contains);
            if (source.toString().endsWith(".kt") && isUser) {
                users.add(source);
            }
        }
        changedNames.clear();
        return users;
    }

    void save() throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            now.store(out, null);
        }
    }

    private void note(String key, String pieces) {
        now.setProperty(key, pieces);
        for (String piece : pieces.split(SEPARATOR)) {
            if (!piece.isEmpty() && seen.add(piece)) {
                String name = piece.substring(piece.indexOf(' ') + 1);
                changedNames.add(UNNAMED.contains(name) ? ANY_NAME : name);
            }
        }
    }

    private static String constantsOf(Path file) throws IOException {
        StringBuilder constants = new StringBuilder();
        if (file.toString().endsWith(".class")) {
            ClassNode node = new ClassNode();
            new ClassReader(Files.readAllBytes(file)).accept(node, ClassReader.SKIP_CODE);
            node.fields.stream().filter(field -> field.value != null).forEach(field ->
                    constants.append(node.name + " " + field.name + field.desc + "=" + field.value + ";"));
        }
        return constants.toString();
    }

    private static String piecesOfEntry(Path entry) throws IOException {
        StringBuilder pieces = new StringBuilder();
        if (Files.isDirectory(entry)) {
            for (Path name : Folders.files(entry)) {
                pieces.append(piecesOf(name.toString(), Files.readAllBytes(entry.resolve(name))));
            }
        } else if (entry.toString().endsWith(".jar")) {
            try (ZipFile jar = new ZipFile(entry.toFile())) {
                boolean isKotlin = jar.stream().anyMatch(it -> it.getName().endsWith(".kotlin_module"));
                for (ZipEntry each : isKotlin ? Collections.list(jar.entries()) : List.<ZipEntry>of()) {
                    pieces.append(piecesOf(each.getName(), jar.getInputStream(each).readAllBytes()));
                }
            }
        }
        return pieces.toString();
    }

    private static String piecesOf(String fileName, byte[] content) {
        String text = fileName.endsWith(".class") ? new String(content, StandardCharsets.ISO_8859_1) : "";
        if (!text.contains("Lkotlin/Metadata;") || SIGNS.stream().noneMatch(text::contains)) {
            return "";
        }
        ClassNode node = new ClassNode();
        new ClassReader(content).accept(node, 0);
        Metadata metadata = Metadata.of(node);
        if (metadata == null) {
            return "";
        }
        StringBuilder pieces = new StringBuilder();
        if (metadata.isCopiedByInlining()) {
            // Its name is like `Outer$function$1`.
            for (String name : node.name.substring(node.name.indexOf('$') + 1).split("\\$")) {
                if (!name.matches("\\d*")) {
                    pieces.append(piece(content, name));
                }
            }
            return pieces.toString();
        }
        Map<String, String> inline = metadata.inlineMethods();
        SourceMap map = new SourceMap(node);
        for (MethodNode method : node.methods) {
            String name = inline.get(method.name.replaceFirst("\\$default$", ""));
            if (name == null) {
                continue;
            }
            String origins = map.inlinedInto(method);
            if (!origins.isEmpty()) {
                pieces.append(piece((node.name + method.name + method.desc + origins).getBytes(StandardCharsets.UTF_8), name));
            }
            if (method.name.endsWith("$default")) {
                ClassWriter alone = new ClassWriter(0);
                alone.visit(node.version, 0, node.name, null, null, null);
                method.accept(alone);
                pieces.append(piece(alone.toByteArray(), name));
            }
        }
        return pieces.toString();
    }

    private static String piece(byte[] content, String name) {
        return UUID.nameUUIDFromBytes(content) + " " + name + SEPARATOR;
    }
}

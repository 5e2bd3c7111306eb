import static org.objectweb.asm.Opcodes.*;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Makes an android.jar for the tests. Usage: MakePlatform ANDROID_ALL_JAR OUTPUT
 *
 * <p>Robolectric's android-all has the framework's classes and resources, but no java.*, which this
 * JDK supplies. As in Google's android.jar, every method throws "Stub!", and a constructor calls one
 * of its superclass first.
 */
public final class MakePlatform {
    private static final Pattern OF_ANDROID = Pattern.compile(
            "(android|dalvik|com/android/internal|javax/microedition|org/(json|xmlpull|apache/http))/.*\\.class");
    private static final Pattern OF_JDK = Pattern.compile("(java|javax|org/(w3c|xml))/.*\\.class");
    private static final Pattern ANONYMOUS = Pattern.compile(".*\\$(\\d|\\$).*");
    /** What compilers call behind the scenes, and no android.jar has. */
    private static final Pattern LEFT_OUT = Pattern.compile("java/lang/invoke/(LambdaMetafactory|StringConcatFactory).*");

    private static final Map<String, ClassNode> classes = new TreeMap<>();

    private MakePlatform() {}

    /** Writes the jar. */
    public static void main(String[] args) throws IOException {
        try (var all = new ZipFile(args[0]);
                var out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(Path.of(args[1]))))) {
            out.setLevel(1);
            for (ZipEntry entry : Collections.list(all.entries())) {
                String name = entry.getName();
                if (OF_ANDROID.matcher(name).matches()) {
                    add(name, all.getInputStream(entry).readAllBytes());
                } else if (name.equals("resources.arsc") || name.equals("AndroidManifest.xml")) {
                    write(out, name, all.getInputStream(entry).readAllBytes());
                }
            }
            for (String module : new String[] {"java.base", "java.logging", "java.prefs", "java.sql", "java.xml"}) {
                Path root = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("modules", module);
                try (var files = Files.walk(root)) {
                    for (Path file : files.toList()) {
                        String name = root.relativize(file).toString();
                        if (OF_JDK.matcher(name).matches() && !LEFT_OUT.matcher(name).matches()) {
                            add(name, Files.readAllBytes(file));
                        }
                    }
                }
            }
            for (ClassNode node : classes.values()) {
                if (!isEnum(node)) {
                    node.methods.forEach(method -> makeStub(node, method));
                }
                var writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
                node.accept(writer);
                write(out, node.name + ".class", writer.toByteArray());
            }
        }
    }

    private static void add(String name, byte[] bytes) {
        if (ANONYMOUS.matcher(name).matches()) {
            return;
        }
        var reader = new ClassReader(bytes);
        var node = new ClassNode();
        reader.accept(node, (reader.getAccess() & ACC_ENUM) != 0 ? ClassReader.SKIP_DEBUG : ClassReader.SKIP_CODE);
        node.version = V17;
        node.nestHostClass = null;
        node.nestMembers = null;
        node.permittedSubclasses = null;
        node.visibleAnnotations = (node.access & ACC_ANNOTATION) != 0 ? node.visibleAnnotations : null;
        node.innerClasses.removeIf(inner -> ANONYMOUS.matcher(inner.name).matches());
        if (!isEnum(node)) {
            // A nested class may extend one whose constructors are all private.
            node.methods.stream().filter(MakePlatform::isConstructor).forEach(it -> it.access &= ~ACC_PRIVATE);
            node.methods.removeIf(it -> isHidden(it.access) && !isConstructor(it));
            node.fields.removeIf(it -> isHidden(it.access));
        }
        classes.put(node.name, node);
    }

    private static void makeStub(ClassNode owner, MethodNode method) {
        if ((method.access & (ACC_ABSTRACT | ACC_NATIVE)) != 0) {
            return;
        }
        if (isConstructor(method) && owner.superName != null) {
            ClassNode parent = classes.getOrDefault(owner.superName, new ClassNode());
            String descriptor = parent.methods.stream()
                    .filter(MakePlatform::isConstructor)
                    .min(Comparator.comparing((MethodNode it) -> isHidden(it.access))
                            .thenComparing(it -> Type.getArgumentTypes(it.desc).length))
                    .map(it -> it.desc)
                    .orElse("()V");
            method.visitVarInsn(ALOAD, 0);
            for (Type type : Type.getArgumentTypes(descriptor)) {
                method.visitInsn(switch (type.getSort()) {
                    case Type.OBJECT, Type.ARRAY -> ACONST_NULL;
                    case Type.LONG -> LCONST_0;
                    case Type.FLOAT -> FCONST_0;
                    case Type.DOUBLE -> DCONST_0;
                    default -> ICONST_0;
                });
            }
            method.visitMethodInsn(INVOKESPECIAL, owner.superName, "<init>", descriptor, false);
        }
        method.visitTypeInsn(NEW, "java/lang/RuntimeException");
        method.visitInsn(DUP);
        method.visitLdcInsn("Stub!");
        method.visitMethodInsn(INVOKESPECIAL, "java/lang/RuntimeException", "<init>", "(Ljava/lang/String;)V", false);
        method.visitInsn(ATHROW);
    }

    private static boolean isEnum(ClassNode node) {
        return (node.access & ACC_ENUM) != 0;
    }

    private static boolean isConstructor(MethodNode method) {
        return method.name.equals("<init>");
    }

    private static boolean isHidden(int access) {
        return (access & (ACC_PUBLIC | ACC_PROTECTED)) == 0;
    }

    private static void write(ZipOutputStream out, String name, byte[] bytes) throws IOException {
        var entry = new ZipEntry(name);
        entry.setTime(0);
        out.putNextEntry(entry);
        out.write(bytes);
    }
}

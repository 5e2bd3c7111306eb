package tenon.transform;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import tenon.worker.Adapter;
import tenon.worker.Call;

/** Passes classes through a plugin's visitor. Each reply is a class's new file, or empty if it is unchanged. */
public final class VisitClasses implements Adapter {
    private static final String OBJECT = "java/lang/Object";

    @Override
    public void run(Call call) throws IOException, ReflectiveOperationException {
        Constructor<? extends ClassVisitor> visitor = constructor(call.text("visitor"));
        Map<String, String> parameters = parameters(call);
        List<URL> classPath = new ArrayList<>();
        for (Path entry : call.paths("class-path")) {
            classPath.add(entry.toUri().toURL());
        }
        int computed = classPath.isEmpty() ? ClassWriter.COMPUTE_MAXS : ClassWriter.COMPUTE_FRAMES;
        List<String> names = call.texts("name");
        try (URLClassLoader files = new URLClassLoader(classPath.toArray(new URL[0]), ClassLoader.getPlatformClassLoader())) {
            for (int index = 0; index < names.size(); index++) {
                try {
                    ClassReader reader = new ClassReader(call.bytes("class-" + index));
                    ClassWriter changed = new Writer(reader, computed, files);
                    Object[] arguments = Arrays.copyOf(new Object[] {changed, parameters}, visitor.getParameterCount());
                    reader.accept(visitor.newInstance(arguments), ClassReader.EXPAND_FRAMES);
                    // ASM may write the same class in other bytes, so only its own form can be compared.
                    ClassWriter same = new Writer(reader, computed, files);
                    reader.accept(same, ClassReader.EXPAND_FRAMES);
                    byte[] result = changed.toByteArray();
                    call.reply("class", Arrays.equals(result, same.toByteArray()) ? new byte[0] : result);
                } catch (RuntimeException | InvocationTargetException thrown) {
                    Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
                    throw new IllegalStateException("in the class " + names.get(index).replace('/', '.'), cause);
                }
            }
        }
    }

    private static Constructor<? extends ClassVisitor> constructor(String name) throws ReflectiveOperationException {
        Class<? extends ClassVisitor> type;
        try {
            type = Class.forName(name).asSubclass(ClassVisitor.class);
        } catch (ClassNotFoundException absent) {
            throw new IllegalArgumentException(
                "the visitor's source declares no class " + name + "; give the visitor's name with its package");
        }
        Constructor<? extends ClassVisitor> found;
        try {
            found = type.getDeclaredConstructor(ClassVisitor.class, Map.class);
        } catch (NoSuchMethodException absent) {
            found = type.getDeclaredConstructor(ClassVisitor.class);
        }
        found.setAccessible(true);
        return found;
    }

    private static Map<String, String> parameters(Call call) {
        List<String> names = call.texts("parameter-name");
        List<String> values = call.texts("parameter-value");
        Map<String, String> parameters = new TreeMap<>();
        for (int index = 0; index < names.size(); index++) {
            parameters.put(names.get(index), values.get(index));
        }
        return Collections.unmodifiableMap(parameters);
    }

    /** Reads superclasses from class files, where ASM would load the classes. */
    private static final class Writer extends ClassWriter {
        private final ClassLoader files;

        Writer(ClassReader reader, int flags, ClassLoader files) {
            super(reader, flags);
            this.files = files;
        }

        /** The verifier takes any object for an interface, so interfaces need no search. */
        @Override
        protected String getCommonSuperClass(String first, String second) {
            List<String> common = lineage(first);
            common.retainAll(lineage(second));
            return common.isEmpty() ? OBJECT : common.get(0);
        }

        private List<String> lineage(String type) {
            List<String> lineage = new ArrayList<>();
            while (type != null && !type.equals(OBJECT) && !lineage.contains(type)) {
                lineage.add(type);
                try (InputStream file = files.getResourceAsStream(type + ".class")) {
                    if (file == null) {
                        throw new IllegalStateException("its frames need " + type.replace('/', '.')
                            + ", which is on no class path of the project; add its library under `compile-only`");
                    }
                    type = new ClassReader(file).getSuperName();
                } catch (IOException failure) {
                    throw new IllegalStateException("cannot read " + type, failure);
                }
            }
            return lineage;
        }
    }
}

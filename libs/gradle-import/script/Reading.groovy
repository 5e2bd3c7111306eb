import java.lang.reflect.Field
import org.codehaus.groovy.runtime.InvokerHelper

/**
 * Reads objects whose types the script cannot name: those of other plugins, Gradle's internals, and
 * the parts of its API that differ between versions 7 and 9. All else has static types, which CI checks.
 */
class Reading {
    /** The value at a path such as `options.release`, or null where this version has no such property. */
    static Object read(Object start, String path) {
        Object value = start
        for (String name : path.tokenize('.')) {
            value = unwrap(value == null ? null : member(value, name))
        }
        return value
    }

    /** A property, or else a private field, also one of a superclass. */
    static Object member(Object owner, String name) {
        try {
            return InvokerHelper.getProperty(owner, name)
        } catch (MissingPropertyException ignored) {
            for (Class type = owner.getClass(); type != null; type = type.superclass) {
                Field field = type.declaredFields.find { Field each -> each.name == name }
                if (field != null && !type.name.startsWith('java.')) {
                    field.accessible = true
                    return field.get(owner)
                }
            }
            return null
        }
    }

    static Object unwrap(Object value) {
        value instanceof Provider ? ((Provider) value).getOrNull() : value
    }

    /** Calls a method, or gives null where this version has none. */
    static Object invoke(Object owner, String method, Object... arguments) {
        try {
            return owner == null ? null : InvokerHelper.invokeMethod(owner, method, arguments)
        } catch (MissingMethodException ignored) {
            return null
        }
    }

    static String text(Object value) {
        unwrap(value)?.toString()
    }

    static String text(Object start, String path) {
        text(read(start, path))
    }

    static boolean flag(Object start, String path) {
        read(start, path) == Boolean.TRUE
    }

    static List<Object> list(Object start, String path) {
        Object value = read(start, path)
        value instanceof Iterable ? ((Iterable<Object>) value).toList() : []
    }

    static List<String> texts(Object start, String path) {
        list(start, path).collect { Object each -> text(each) }
    }

    static Map<String, String> table(Object start, String path) {
        Map<String, String> table = [:]
        ((Map<Object, Object>) read(start, path))?.each { Object key, Object value -> table[text(key)] = text(value) ?: '' }
        return table
    }

    /** Leaves out nulls, `false` and empty collections, which the reader takes as defaults. */
    static Object pruned(Object value) {
        if (value instanceof Map) {
            Map<Object, Object> kept = [:]
            ((Map<Object, Object>) value).each { Object key, Object inner ->
                Object entry = pruned(inner)
                if (!(entry == null || entry == Boolean.FALSE || entry == [] || entry == [:])) {
                    kept[key] = entry
                }
            }
            return kept
        }
        value instanceof Collection ? ((Collection<Object>) value).findAll { it != null }.collect { pruned(it) } : value
    }

    /** What a file collection or a `from` is made of. It resolves no configuration and calls no closure. */
    static List<Map> parts(Object source, Project project) {
        Closure<List<Map>> inside = { Object sources ->
            ((Iterable<Object>) sources).toList().collectMany { Object each -> parts(each, project) } as List<Map>
        }
        if (source == null) {
            return []
        }
        if (source instanceof Configuration) {
            return [[configuration: ((Configuration) source).name] as Map]
        }
        if (source instanceof Task || source instanceof TaskProvider) {
            return [[task: text(member(source, 'name'))] as Map]
        }
        Map output = outputOf(source, project)
        if (output != null) {
            return [[output: output] as Map]
        }
        if (source instanceof ConfigurableFileTree) {
            ConfigurableFileTree tree = (ConfigurableFileTree) source
            return [[folder: [dirs: [tree.dir.path], include: tree.includes, exclude: tree.excludes]] as Map]
        }
        if (source instanceof SourceDirectorySet) {
            return [[sources: ((SourceDirectorySet) source).name] as Map]
        }
        if (source instanceof ConfigurableFileCollection) {
            return inside(((ConfigurableFileCollection) source).from)
        }
        if (source.getClass().simpleName == 'UnionFileCollection') {
            return inside(member(source, 'sources'))
        }
        if (source instanceof CharSequence || source instanceof File || source instanceof FileSystemLocation) {
            return [[file: project.file(source).path] as Map]
        }
        if (source instanceof Collection || source instanceof Object[]) {
            return inside(source as List)
        }
        if (source instanceof Provider) {
            try {
                List<Task> makers = []
                invoke(member(source, 'producer'), 'visitProducerTasks', { Task maker -> makers << maker } as Action<Task>)
                return makers ? inside(makers) : parts(unwrap(source), project)
            } catch (RuntimeException ignored) {
                // It needs something that only a build has, such as a part of Android's SDK.
                return [[code: source.getClass().name] as Map]
            }
        }
        // `files(...)` of a layout or of a dependency
        Object paths = source instanceof FileCollection ? member(source, 'source') : null
        paths != null ? parts(paths, project) : [[code: source.getClass().name] as Map]
    }

    /** The source set whose classes these are, if any. */
    private static Map outputOf(Object source, Project project) {
        if (!(source instanceof FileCollection)) {
            return null
        }
        Collection<Project> owners = source instanceof SourceSetOutput ? project.rootProject.allprojects : [project]
        for (Project owner : owners) {
            for (SourceSet set : sourceSets(owner)) {
                if (source.is(set.output) || source.is(set.output.classesDirs)) {
                    return [project: owner.path, sourceSet: set.name]
                }
            }
        }
        return null
    }

    static List<SourceSet> sourceSets(Project project) {
        project.extensions.findByType(SourceSetContainer)?.toList() ?: ([] as List<SourceSet>)
    }
}

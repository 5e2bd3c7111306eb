/** Notes whose code adds each task and configuration, which Gradle itself does not keep. */
class Authors {
    /** The packages of the plugins whose tasks have counterparts. */
    private static final List<String> KNOWN = [
        'org.gradle.', 'com.android.', 'org.jetbrains.kotlin.', 'com.google.devtools.ksp.', 'org.springframework.boot.',
        'io.spring.gradle.dependencymanagement.', 'com.diffplug.', 'com.google.protobuf.gradle.', 'org.cyclonedx.',
        'com.github.jengelman.gradle.plugins.shadow.', 'aQute.bnd.', 'net.ltgt.gradle.errorprone.', 'com.vanniktech.maven.',
        'com.github.benmanes.gradle.versions.',
    ]
    /** What lies on the stack between a container and the code that adds to it. */
    private static final List<String> MACHINERY = [
        'java.', 'jdk.', 'sun.', 'com.sun.', 'groovy.', 'org.codehaus.groovy.', 'org.apache.groovy.', 'kotlin.', 'Authors', 'Reading',
        'org.gradle.api.internal.', 'org.gradle.internal.', 'org.gradle.configuration.internal.', 'org.gradle.util.',
        'org.gradle.groovy.', 'org.gradle.kotlin.dsl.', 'org.gradle.api.tasks.TaskContainer', 'org.gradle.api.Named',
    ]

    /** By name, for what no known plugin added: the script and its line, or the plugin's class. */
    final Map<String, Map> foreign = [:]

    Authors(NamedDomainObjectCollection container) {
        // The public `all` would create each lazy task at once, and so change what the scripts do.
        Set<String> seen = new HashSet<String>(container.names)
        InvokerHelper.invokeMethod(container, 'whenElementKnown', { Object element ->
            String name = Reading.text(element, 'name')
            // A lazy element is announced again when it is created.
            StackTraceElement caller = seen.add(name) ? new Throwable().stackTrace.find { isAuthor(it.className) } : null
            if (caller != null && !isKnown(caller.className)) {
                boolean isScript = caller.fileName ==~ /.*\.gradle(\.kts)?/
                foreign[name] = isScript ? ([script: caller.fileName, line: Math.max(caller.lineNumber, 0)] as Map)
                    : [plugin: caller.className.tokenize('$').first()] as Map
            }
        } as Action)
    }

    static boolean isKnown(String className) {
        KNOWN.any { String prefix -> className.startsWith(prefix) }
    }

    private static boolean isAuthor(String className) {
        className.startsWith('org.gradle.api.internal.plugins.') || !MACHINERY.any { String prefix -> className.startsWith(prefix) }
    }
}

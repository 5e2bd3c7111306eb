import java.util.zip.ZipEntry
import java.util.zip.ZipFile

/** Which plugins are applied, and the settings of those that have a counterpart. */
class Plugins extends Reading {
    private static final Map<File, Map<String, String>> IDS_BY_JAR = [:]

    /** Gradle has the classes of the plugins. Their IDs are the names of descriptors in the same jars. */
    static List<Map> applied(PluginAware target) {
        target.plugins.toList().findResults { Object plugin ->
            String type = plugin.getClass().name.replaceFirst('(_Decorated|[$]Inject)$', '')
            URL location = plugin.getClass().classLoader.getResource(type.replace('.', '/') + '.class')
            File jar = location?.protocol == 'jar' ? new File(new URI(location.path.tokenize('!').first())) : null
            Map<String, String> ids = jar == null ? ([:] as Map<String, String>) : IDS_BY_JAR.computeIfAbsent(jar) { File each -> idsIn(each) }
            // A class without an ID is a part of a plugin that has one, or stands in a script.
            String id = ids[type] ?: (ids || Authors.isKnown(type) ? null : type)
            id == null ? null : [id: (id - ~/^org\.gradle\./).replace('android.internal.', 'android.'), jar: type.startsWith('org.gradle.') ? null : jar?.name] as Map
        }.toList()
    }

    private static Map<String, String> idsIn(File jar) {
        Map<String, String> ids = [:]
        new ZipFile(jar).withCloseable { ZipFile zip ->
            for (ZipEntry entry : zip.entries().toList().findAll { it.name ==~ /META-INF\/gradle-plugins\/.+\.properties/ }) {
                Properties descriptor = new Properties()
                descriptor.load(zip.getInputStream(entry))
                String type = descriptor.getProperty('implementation-class'), id = new File(entry.name).name - ~/\.properties$/
                // Of two IDs, such as `kotlin` and `org.jetbrains.kotlin.jvm`, the short one is obsolete.
                if (id.length() > (ids[type] ?: '').length()) ids[type] = id
            }
        }
        return ids
    }

    static Map kotlin(Project project) {
        Object kotlin = project.extensions.findByName('kotlin')
        String version = project.plugins.findResult { Object each -> each.getClass().name.startsWith('org.jetbrains.kotlin.') ?
            text(each, 'pluginVersion') ?: text(each, 'kotlinPluginVersion') : null }
        Object allOpen = project.extensions.findByName('allOpen'), noArg = project.extensions.findByName('noArg')
        kotlin == null || version == null ? null : [
            version: version,
            explicitApi: text(kotlin, 'explicitApi')?.toLowerCase(Locale.ROOT),
            allOpen: texts(allOpen, 'myAnnotations'), noArg: texts(noArg, 'myAnnotations'),
            invokesInitializers: flag(noArg, 'invokeInitializers'),
            kspOptions: table(project.extensions.findByName('ksp'), 'arguments'),
        ]
    }

    static Map springBoot(Project project) {
        Object boot = project.extensions.findByName('springBoot'), info = project.tasks.findByName('bootBuildInfo')
        boot == null ? null : [
            mainClass: text(boot, 'mainClass'), hasBuildInfo: info != null, buildProperties: table(info, 'properties.additional'),
            hasCustomLayers: !list(project.tasks.findByName('bootJar'), 'layered.layerOrder').isEmpty(),
        ]
    }

    static Map jacoco(Project project) {
        Object jacoco = project.extensions.findByName('jacoco')
        Task verification = project.tasks.findByName('jacocoTestCoverageVerification')
        jacoco == null ? null : [
            version: text(jacoco, 'toolVersion'),
            choosesClasses: parts(member(project.tasks.findByName('jacocoTestReport') ?: [:], 'classDirectories'), project).any { !it.output },
            limits: list(verification, 'violationRules.rules').findAll { flag(it, 'enabled') }.collectMany { Object rule ->
                boolean isForAll = text(rule, 'element') == 'BUNDLE' && texts(rule, 'includes') == ['*'] && !texts(rule, 'excludes')
                list(rule, 'limits').collect { Object limit -> [
                    counter: text(limit, 'counter'),
                    minimum: isForAll && text(limit, 'value') == 'COVEREDRATIO' && !read(limit, 'maximum') ? text(limit, 'minimum') : null,
                ] }
            },
        ]
    }

    static Map checkstyle(Project project) {
        Object checkstyle = project.extensions.findByName('checkstyle')
        Task task = project.tasks.findByName('checkstyleMain')
        task == null ? null : [
            version: text(checkstyle, 'toolVersion'),
            config: text(task, 'configFile'), configDir: text(task, 'configDirectory'), properties: table(task, 'configProperties'),
            maxWarnings: read(task, 'maxWarnings') == Integer.MAX_VALUE ? null : read(task, 'maxWarnings'),
            ignoreFailures: flag(task, 'ignoreFailures'), exclude: texts(task, 'excludes'),
            checksTests: 'test' in list(checkstyle, 'sourceSets').collect { text(it, 'name') } && flag(project.tasks.findByName('checkstyleTest'), 'enabled'),
        ]
    }

    static List<Map> spotless(Project project) {
        Map<String, Object> formats = (Map<String, Object>) read(project.extensions.findByName('spotless'), 'formats')
        formats?.collect { String name, Object format ->
            // Spotless configures a format when it creates the format's task.
            project.tasks.findByName("spotless${name.capitalize()}")
            [name: name, steps: list(format, 'steps').collect { Object step -> formatStep(step) }] as Map
        }
    }

    /** A step hides its settings in a state whose class depends on the formatter and on Spotless's version. */
    private static Map formatStep(Object step) {
        Object inner = step
        while (member(inner, 'delegateStep') != null) inner = member(inner, 'delegateStep')
        String name = text(step, 'name')
        if (name.toLowerCase(Locale.ROOT).contains('licenseheader')) {
            Object state = invoke(inner, 'stateSupplier') ?: invoke(inner, 'calculateState')
            String header = text(state, 'beforeYear') != null ? text(state, 'beforeYear') + '$YEAR' + text(state, 'afterYear') : text(state, 'header')
            return [name: 'licenseHeader', header: header]
        }
        Object state = member(inner, 'roundtripStateInternal') ?: invoke(member(inner, 'initializer'), 'get')
        !(name in ['google-java-format', 'palantir-java-format', 'ktfmt']) ? ([name: name] as Map) : [
            name: name, version: text(state, 'version') ?: text(state, 'formatterVersion'), style: text(state, 'style'),
            sortsImports: flag(state, 'reorderImports'), reflowsStrings: flag(state, 'reflowLongStrings'),
        ] as Map
    }

    static Map protobuf(Project project) {
        Object protobuf = project.extensions.findByName('protobuf')
        Task task = project.tasks.find { Task each -> each.name ==~ /generate.*Proto/ }
        Closure<List<Map>> generators = { String kind ->
            list(task, kind).collect { Object each -> [
                name: text(each, 'name'), options: texts(each, 'options'),
                artifact: text(list(protobuf, 'tools.plugins').find { text(it, 'name') == text(each, 'name') }, 'artifact'),
            ] as Map }
        }
        protobuf == null ? null : [
            protoc: text(protobuf, 'tools.protoc.artifact'),
            generators: generators('builtinsForCaching') + generators('pluginsForCaching'),
        ]
    }

    static Map shadow(Project project) {
        Task task = project.tasks.findByName('shadowJar')
        task == null ? null : [
            relocations: list(task, 'relocators').collect { Object each -> [
                from: text(each, 'pattern'), to: text(each, 'shadedPattern'),
                include: texts(each, 'includes'), exclude: texts(each, 'excludes'),
            ] },
            transformers: list(task, 'transformers').collect { [name: it.getClass().simpleName - '_Decorated', resource: text(it, 'resource')] },
            isMinimized: flag(task, 'minimizeJar'),
            configurations: list(task, 'configurations').collect { text(it, 'name') },
            choosesLibraries: ['includeSpecs', 'excludeSpecs'].any { !list(task, "dependencyFilter.$it").isEmpty() },
        ]
    }

    static Map sbom(Project project) {
        Task task = project.tasks.findByName('cyclonedxBom')
        task == null ? null : [schema: text(task, 'schemaVersion.versionString') ?: text(task, 'schemaVersion') ?: '', kind: text(task, 'projectType')]
    }

    static Map bundle(Project project) {
        Object bundle = project.tasks.findByName('jar')?.extensions?.findByName('bundle')
        bundle == null ? null : [instructions: text(bundle, 'bnd') ?: '', file: text(bundle, 'bndfile')]
    }
}

import org.gradle.api.publish.PublishingExtension
import org.gradle.api.publish.maven.MavenPublication
import org.gradle.process.JavaForkOptions

/** Sources, compilers, tests, jars and publications. */
class Jvm extends Reading {
    static Map sourceSet(SourceSet set, Project project) {
        Map<String, Map> folders = [java: folder(set.java), resources: folder(set.resources)]
        for (String kind : ['kotlin', 'groovy', 'proto']) {
            Object sources = set.extensions.findByName(kind) ?: (kind == 'groovy' && project.plugins.hasPlugin(kind) ? member(set, kind) : null)
            if (sources instanceof SourceDirectorySet) {
                folders[kind] = folder((SourceDirectorySet) sources)
            }
        }
        Copy resources = (Copy) project.tasks.findByName(set.processResourcesTaskName)
        [
            name: set.name,
            folders: folders,
            compileClassPath: parts(set.compileClasspath, project),
            runtimeClassPath: parts(set.runtimeClasspath, project),
            javac: javac((JavaCompile) project.tasks.findByName(set.compileJavaTaskName), project),
            kotlinc: kotlinc(project.tasks.findByName(set.getCompileTaskName('kotlin'))),
            resourceCopies: copies(member(resources, 'rootSpec'), project),
        ]
    }

    private static Map folder(SourceDirectorySet sources) {
        [dirs: sources.srcDirs*.path, include: sources.includes, exclude: sources.excludes]
    }

    static Map javac(JavaCompile task, Project project) {
        // Without a setting, a task has the level of whichever JDK compiles.
        Object java = project.extensions.findByName('java')
        Closure<String> level = { String kind ->
            String value = text(task, "${kind}Compatibility")
            boolean isNamed = read(java, "raw${kind.capitalize()}Compatibility") != null
            isNamed || value != (text(java, 'toolchain.languageVersion') ?: JavaVersion.current().toString()) ? value : null
        }
        CompileOptions options = task.options
        [
            release: text(options.release), source: level('source'), target: level('target'), encoding: options.encoding,
            args: texts(options, 'allCompilerArgs') + (options.deprecation ? ['-deprecation'] : []) + (options.warnings ? [] : ['-nowarn']) +
                (options.debug ? [] : ['-g:none']),
            jvmArgs: options.fork || options.forkOptions.jvmArgumentProviders ? texts(options.forkOptions, 'allJvmArgs') : null,
        ]
    }

    static Map kotlinc(Task task) {
        Object options = read(task, 'compilerOptions') ?: read(task, 'kotlinOptions')
        if (options == null) {
            return null
        }
        List<String> args = texts(options, 'freeCompilerArgs') + texts(options, 'optIn').collect { "-opt-in=$it".toString() }
        [allWarningsAsErrors: '-Werror', suppressWarnings: '-nowarn', extraWarnings: '-Wextra', progressiveMode: '-progressive',
         javaParameters: '-java-parameters'].each { String name, String arg -> if (flag(options, name)) args << arg }
        [languageVersion: '-language-version', apiVersion: '-api-version'].each { String name, String arg ->
            String version = text(options, "${name}.version") ?: text(options, name)
            if (version) args.addAll(arg, version)
        }
        String defaults = text(options, 'jvmDefault.compilerArgument')
        if (defaults) args << "-jvm-default=$defaults".toString()
        [args: args, target: text(options, 'jvmTarget.target') ?: text(options, 'jvmTarget'), moduleName: text(options, 'moduleName')]
    }

    /** Each `from` of a copying task, with the patterns that hold for it. */
    static List<Map> copies(Object spec, Project project, Map outer = [into: '', include: [], exclude: []]) {
        Map own = [
            into: [outer.into, text(spec, 'destPath')].findAll().join('/'),
            include: (List) outer.include + texts(spec, 'includes'),
            exclude: (List) outer.exclude + texts(spec, 'excludes'),
        ]
        // Every jar has an action of Gradle's, which leaves out a second manifest.
        boolean changesFiles = list(spec, 'copyActions').any { !it.getClass().name.startsWith('org.gradle.jvm.tasks.Jar') }
        Map copy = own + [from: parts(member(spec, 'sourcePaths'), project), changesFiles: changesFiles]
        List<Map> inner = list(spec, 'children').collectMany { Object child -> copies(child, project, own) } as List<Map>
        (copy.from || copy.changesFiles ? [copy] : ([] as List<Map>)) + inner
    }

    static Map process(JavaForkOptions task) {
        List<String> args = ['Xms': task.minHeapSize, 'Xmx': task.maxHeapSize].findAll { it.value }.collect { "-${it.key}${it.value}".toString() }
        args += texts(task, 'jvmArgs')
        task.jvmArgumentProviders.findAll { !Authors.isKnown(it.getClass().name) || it.getClass().name.contains('Proxy') }.each {
            args += it.asArguments().collect { Object each -> text(each) }
        }
        environment(task) + [jvmArgs: args, systemProperties: table(task, 'systemProperties')]
    }

    static Map environment(ProcessForkOptions task) {
        [dir: task.workingDir.path, env: table(task, 'environment').findAll { String name, String value -> System.getenv(name) != value }]
    }

    static Map test(Test task, Project project) {
        Object options = task.options
        String kind = options.getClass().simpleName
        Closure<List<String>> selected = { String verb -> ['Tags', 'Categories', 'Groups'].collectMany { texts(options, verb + it) } as List<String> }
        [
            name: task.name,
            framework: kind.startsWith('JUnitPlatform') ? 'junit-platform' : kind.startsWith('TestNG') ? 'testng' : 'junit4',
            classes: parts(task.testClassesDirs, project),
            include: task.includes, exclude: task.excludes,
            includeNames: task.filter.includePatterns, excludeNames: task.filter.excludePatterns,
            tags: selected('include'), excludeTags: selected('exclude'),
            engines: texts(options, 'includeEngines') + texts(options, 'excludeEngines'),
            suiteFiles: texts(options, 'suiteXmlFiles'), listeners: texts(options, 'listeners'),
            forks: task.maxParallelForks, forkEvery: read(task, 'forkEvery'),
            retries: read(task.extensions.findByName('retry'), 'maxRetries'),
            timeout: task.timeout.getOrNull()?.seconds,
            failFast: task.failFast, ignoreFailures: task.ignoreFailures, isDisabled: !task.enabled,
            logsTests: task.testLogging.events.size() > 1 || task.testLogging.showStandardStreams,
            process: process(task),
            results: text(task, 'reports.junitXml.outputLocation'),
        ]
    }

    static Map jar(org.gradle.jvm.tasks.Jar task, Project project) {
        Map<String, Map> sections = [:]
        task.manifest.sections.each { String name, Object attributes -> sections[name] = table([it: attributes], 'it') }
        [
            name: task.name, file: task.archiveFile.get().asFile.path, isDisabled: !task.enabled,
            baseName: text(task.archiveBaseName), classifier: text(task.archiveClassifier) ?: null,
            manifest: table(task.manifest, 'attributes'), sections: sections,
            mergesManifests: !list(task.manifest, 'manifestMergeSpecs').isEmpty(),
            copies: task.name == 'jar' ? copies(member(task, 'rootSpec'), project) : null,
            exclude: task.excludes,
        ]
    }

    static Map javadoc(Javadoc task) {
        List<String> args = task.options.memberLevel == null ? [] : ["-${task.options.memberLevel}".toString().toLowerCase(Locale.ROOT)]
        if (task.options.overview) args.addAll('-overview', task.options.overview)
        texts(task.options, 'links').each { String link -> args.addAll('-link', link) }
        texts(task.options, 'tags').each { String tag -> args.addAll('-tag', tag) }
        // Options that a script adds by name, such as `Xdoclint:none`
        Map<String, Object> all = (Map<String, Object>) read(task.options, 'optionFile.options')
        all?.each { String name, Object option ->
            Object value = read(option, 'value')
            if ((name.startsWith('X') || name.startsWith('-') || name == 'html5') && value) {
                args += ["-$name".toString()] + (value == Boolean.TRUE ? [] : [text(value)])
            }
        }
        [args: args, choosesSources: !(task.includes + task.excludes).isEmpty()]
    }

    static Map publishing(Project project) {
        PublishingExtension publishing = project.extensions.findByType(PublishingExtension)
        publishing == null ? null : [
            repositories: publishing.repositories.collect { ArtifactRepository each -> Libraries.repository(each) },
            isSigned: project.tasks.names.any { String name -> name ==~ /sign.+Publication/ },
            publications: publishing.publications.collect { Object each ->
                each instanceof MavenPublication ? publication((MavenPublication) each) : [name: text(each, 'name')]
            },
        ]
    }

    private static Map publication(MavenPublication publication) {
        Object pom = publication.pom
        Closure<List<Map>> named = { String kind, String address ->
            list(pom, kind).collect { [name: text(it, 'name') ?: text(it, 'id') ?: '', address: text(it, address)] as Map }
        }
        [
            name: publication.name, group: publication.groupId, artifact: publication.artifactId, version: publication.version,
            component: text(publication, 'component.name'),
            classifiers: publication.artifacts*.classifier,
            title: text(pom, 'name'), description: text(pom, 'description'), url: text(pom, 'url'),
            scm: text(pom, 'scm.url'), scmConnection: text(pom, 'scm.connection'), scmDeveloperConnection: text(pom, 'scm.developerConnection'),
            licenses: named('licenses', 'url'), developers: named('developers', 'email'),
            editsXml: read(pom, 'xmlAction.empty') == Boolean.FALSE,
        ]
    }
}

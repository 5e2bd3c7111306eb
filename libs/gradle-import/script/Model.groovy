import groovy.json.JsonOutput

/** Adds the task that writes one build's model. Gradle runs the script once more for each included build. */
class Model extends Reading {
    private static final String TASK = 'tenonModel'

    private final Gradle gradle
    private final File output = new File(System.getProperty('tenon.model'))
    private final Map<Project, Authors> taskAuthors = [:], configurationAuthors = [:]
    private Settings settings

    Model(Gradle gradle) {
        this.gradle = gradle
    }

    void install() {
        gradle.settingsEvaluated({ Settings evaluated -> settings = evaluated } as Action<Settings>)
        gradle.projectsLoaded({
            for (Project project : gradle.rootProject.allprojects) {
                taskAuthors[project] = new Authors(project.tasks)
                configurationAuthors[project] = new Authors(project.configurations)
            }
            if (gradle.parent == null) claim(settings.rootDir)
        } as Action<Gradle>)
        gradle.projectsEvaluated({
            Task task = gradle.rootProject.tasks.register(TASK).get()
            gradle.includedBuilds.each { IncludedBuild build ->
                if (claim(build.projectDir)) task.dependsOn(build.task(":$TASK"))
            }
            task.doLast({ write() } as Action<Task>)
            if (Boolean.getBoolean('tenon.results')) {
                // A failed test is a result to compare.
                gradle.rootProject.allprojects.each { Project project -> project.tasks.withType(Test).each { Test test -> test.ignoreFailures = true } }
            }
        } as Action<Gradle>)
    }

    /** Builds may include each other. Only the first to ask for a model gets an edge, so there is no cycle. */
    private boolean claim(File dir) {
        new File(output, "${key(dir)}.wanted").createNewFile()
    }

    private static String key(File dir) {
        UUID.nameUUIDFromBytes(dir.canonicalPath.getBytes('UTF-8')).toString()
    }

    private void write() {
        // Plugins add dependencies of their own as soon as anything is resolved, so these are read first.
        Map<Project, List<Map>> declared = [:]
        for (Project project : gradle.rootProject.allprojects) {
            declared[project] = Libraries.configurations(project, configurationAuthors[project])
        }
        Tasks tasks = new Tasks(gradle.rootProject)
        Map build = [
            format: 1, groovy: GroovySystem.version, home: gradle.gradleUserHomeDir.path,
            dir: gradle.rootProject.projectDir.path, isIncluded: gradle.parent != null,
            includes: gradle.includedBuilds.collect { IncludedBuild each -> [name: each.name, dir: each.projectDir.path] },
            defaultTasks: gradle.rootProject.defaultTasks,
            plugins: Plugins.applied(settings),
            repositories: settings.dependencyResolutionManagement.repositories.collect { ArtifactRepository each -> Libraries.repository(each) },
            overridesRepositories: text(settings, 'dependencyResolutionManagement.repositoriesMode') ==~ /PREFER_SETTINGS|FAIL.*/,
            projects: gradle.rootProject.allprojects.collect { Project each -> describe(each, tasks) + [configurations: declared[each]] },
        ]
        new File(output, "${key(settings.rootDir)}.json").setText(JsonOutput.toJson(pruned(build)), 'UTF-8')
    }

    private Map describe(Project project, Tasks tasks) {
        Map about = [
            path: project.path, name: project.name, dir: project.projectDir.path, script: project.buildFile.path,
            buildDir: project.layout.buildDirectory.get().asFile.path,
            group: text(project.group), version: text(project.version), description: project.description,
            properties: project.extensions.extraProperties.properties.findAll { it.value instanceof CharSequence }.collectEntries { [it.key, text(it.value)] },
        ] as Map
        List<Map> problems = []
        // One part that cannot be read is reported, and does not cost the user all the others.
        Closure<Void> part = { String name, Closure<Object> reader ->
            try {
                about[name] = reader()
            } catch (Exception | LinkageError failure) {
                Throwable cause = failure
                while (cause.cause != null) cause = cause.cause
                problems << ([part: name, message: cause.message ?: cause.toString()] as Map)
            }
            return null
        }
        Object application = project.extensions.findByName('application'), javadoc = project.tasks.findByName('javadoc')
        part('plugins') { Plugins.applied(project) }
        part('repositories') { project.repositories.collect { ArtifactRepository each -> Libraries.repository(each) } }
        part('boms') { Libraries.managedBoms(project) }
        part('hasMetadataRules') { Libraries.hasMetadataRules(project) }
        part('toolchain') { text(project.extensions.findByName('java'), 'toolchain.languageVersion') }
        part('sourceSets') { sourceSets(project).findAll { project.plugins.hasPlugin('java') }.collect { SourceSet each -> Jvm.sourceSet(each, project) } }
        part('tests') { project.tasks.withType(Test).toList().collect { Test each -> Jvm.test(each, project) } }
        part('jars') { project.tasks.withType(org.gradle.jvm.tasks.Jar).toList().collect { Jvm.jar(it, project) } }
        part('javadoc') { javadoc instanceof Javadoc ? Jvm.javadoc((Javadoc) javadoc) : null }
        part('application') {
            Task run = project.tasks.findByName('run')
            application == null ? null : [
                mainClass: text(application, 'mainClass'), jvmArgs: texts(application, 'applicationDefaultJvmArgs'),
                run: Tasks.command(run, project),
            ]
        }
        part('distributed') {
            list([all: project.extensions.findByName('distributions')], 'all').collectMany { Jvm.copies(read(it, 'contents'), project) }
        }
        part('publishing') { Jvm.publishing(project) }
        part('kotlin') { Plugins.kotlin(project) }
        part('springBoot') { Plugins.springBoot(project) }
        part('jacoco') { Plugins.jacoco(project) }
        part('checkstyle') { Plugins.checkstyle(project) }
        part('spotless') { Plugins.spotless(project) }
        part('protobuf') { Plugins.protobuf(project) }
        part('shadow') { Plugins.shadow(project) }
        part('sbom') { Plugins.sbom(project) }
        part('bundle') { Plugins.bundle(project) }
        part('android') { Android.settings(project) }
        part('tasks') { tasks.foreign(project, taskAuthors[project]).findAll { it.name != TASK } }
        part('inBuild') { tasks.namesInBuild(project) }
        part('rules') { Libraries.ruleEffects(project) }
        if (Boolean.getBoolean('tenon.results') && project.plugins.hasPlugin('java')) {
            part('classPaths') {
                ['compileClasspath', 'runtimeClasspath', 'testCompileClasspath'].collect { project.configurations.getByName(it).files*.path }
            }
        }
        about + [problems: problems]
    }
}

new Model(gradle).install()

import org.gradle.api.artifacts.component.ModuleComponentSelector
import org.gradle.api.artifacts.component.ProjectComponentIdentifier
import org.gradle.api.artifacts.result.DependencyResult
import org.gradle.api.artifacts.result.ResolvedComponentResult
import org.gradle.api.artifacts.result.ResolvedDependencyResult

/** Repositories, configurations, and what the build's own rules make of them. */
class Libraries extends Reading {
    static Map repository(ArtifactRepository repository) {
        Map about = [name: repository.name, isMaven: repository instanceof MavenArtifactRepository] as Map
        about.url = text(repository, 'url')
        about.flatDirs = texts(repository, 'dirs')
        about.isMavenLocal = repository.getClass().name.contains('MavenLocal')
        Object content = member(repository, 'repositoryContentDescriptor')
        List<Object> included = list(content, 'includeSpecs')
        about.groups = included.findAll { text(it, 'matcherKind') != 'REGEX' && !flag(it, 'regex') }.collect { text(it, 'group') }
        about.hasOtherFilter = ((List) about.groups).size() < included.size()
        try {
            Object credentials = read(repository, 'configuredCredentials')
            if (credentials != null) {
                String secret = text(credentials, 'password') ?: text(credentials, 'value') ?: text(credentials, 'secretKey')
                about.credentials = [isPassword: credentials instanceof PasswordCredentials, secret: secret ?: '']
            }
        } catch (RuntimeException ignored) {
            // They are to come from properties that this machine lacks.
            about.credentials = [isPassword: true]
        }
        return about
    }

    static List<Map> configurations(Project project, Authors authors) {
        List<Configuration> all = project.configurations.toList().findAll { Configuration each -> !each.name.startsWith('_') }
        List<Object> declared = []
        all.each { Configuration each -> declared.addAll(each.dependencies); declared.addAll(each.dependencyConstraints) }
        // Before Gradle 9, a test suite adds its framework only now. So does Kotlin its libraries, which Tenon adds too.
        sourceSets(project).findAll { it.name != 'main' }.each { SourceSet set ->
            invoke(project.configurations.findByName(set.runtimeClasspathConfigurationName), 'runDependencyActions')
        }
        Closure<Boolean> isWanted = { Object each -> text(each, 'group') != 'org.jetbrains.kotlin' || declared.any { it.is(each) } }
        all.collect { Configuration each -> configuration(each, project, authors, isWanted) }
            .findAll { Map each -> ['parents', 'dependencies', 'constraints', 'exclude', 'force', 'isScripted'].any { each[it] } }
    }

    static Map configuration(Configuration configuration, Project project, Authors authors, Closure<Boolean> isWanted) {
        [
            name: configuration.name,
            isScripted: authors.foreign[configuration.name]?.script != null,
            parents: configuration.extendsFrom*.name,
            isIntransitive: !configuration.transitive,
            dependencies: configuration.dependencies.toList().findAll(isWanted).collect { Dependency each -> dependency(each, project) },
            constraints: configuration.dependencyConstraints.toList().findAll(isWanted).collect { DependencyConstraint each ->
                [group: each.group, name: each.name, version: version(each.versionConstraint), reason: each.reason]
            },
            exclude: exclusions(configuration.excludeRules),
            force: configuration.resolutionStrategy.forcedModules.collect { "${it.group}:${it.name}:${it.version}".toString() },
            classifiers: authors.foreign[configuration.name] ? configuration.artifacts*.classifier : null,
        ]
    }

    private static Map dependency(Dependency dependency, Project project) {
        Map about = [reason: dependency.reason] as Map
        if (dependency instanceof FileCollectionDependency) {
            FileCollection files = ((FileCollectionDependency) dependency).files
            // `localGroovy()` stands for jars of Gradle's own.
            about.isGradlesGroovy = text(dependency, 'targetComponentId.displayName') ==~ /(?i).*groovy.*/
            about.files = about.isGradlesGroovy ? null : parts(files, project)
            return about
        }
        ModuleDependency module = (ModuleDependency) dependency
        if (module instanceof ProjectDependency) {
            about.project = text(module, 'path') ?: text(module, 'dependencyProject.path')
        } else {
            about += [group: module.group, name: module.name, version: version(((ExternalDependency) module).versionConstraint)]
        }
        Map<String, String> attributes = [:]
        module.attributes.keySet().each { Attribute key -> attributes[key.name] = text(module.attributes.getAttribute(key)) }
        about + [
            attributes: attributes,
            exclude: exclusions(module.excludeRules),
            isIntransitive: !module.transitive,
            isForced: flag(module, 'force'),
            configuration: module.targetConfiguration,
            artifacts: module.artifacts.collect { [classifier: it.classifier, extension: it.extension ?: it.type ?: 'jar'] },
            capabilities: module.requestedCapabilities.collect { "${it.group}:${it.name}".toString() },
        ]
    }

    /** Spelled as in Gradle Module Metadata. */
    private static Map version(VersionConstraint version) {
        [strictly: version.strictVersion ?: null, requires: version.strictVersion ? null : version.requiredVersion ?: null,
         prefers: version.preferredVersion ?: null, rejects: version.rejectedVersions]
    }

    private static List<String> exclusions(Set<ExcludeRule> rules) {
        rules.collect { ExcludeRule rule -> "${rule.group ?: '*'}:${rule.module ?: '*'}".toString() }.sort()
    }

    /** Whether a script or an unknown plugin has rules that change the metadata of libraries. */
    static boolean hasMetadataRules(Project project) {
        list(project.dependencies.components, 'metadataRuleContainer.rules').any { Object wrapper ->
            List<Object> types = flag(wrapper, 'classBased') ? list(wrapper, 'classRules').collect { read(it, 'configurableRule.ruleClass') }
                : [(read(wrapper, 'rule.action.action') ?: read(wrapper, 'rule.action.closure'))?.getClass()] as List<Object>
            types.any { Object type -> type == null || !Authors.isKnown(((Class) type).name) }
        }
    }

    /** The BOMs that Spring's dependency management imports. The last has the highest rank. */
    static List<String> managedBoms(Project project) {
        Object management = read(project.extensions.findByName('dependencyManagement'), 'dependencyManagementContainer.globalDependencyManagement')
        List<Object> boms = list(management, 'importedBomReferences') ?: list(management, 'importedBoms')
        boms.collect { Object bom -> ['groupId', 'artifactId', 'version'].collect { text(bom, "coordinates.$it") }.join(':') }
    }

    /**
     * Rules such as `eachDependency` are code, so only their effect can be carried over. It is the
     * difference between each class path and a twin that has the same declarations and no rules.
     */
    static Map ruleEffects(Project project) {
        Map<String, String> versions = [:], replacements = [:]
        Map<String, Map> standIns = [:]
        Set<String> unresolved = []
        List<Configuration> classPaths = project.configurations.toList().findAll { Configuration each ->
            each.canBeResolved && each.name ==~ /(.*R|r)untimeClasspath|compileClasspath|annotationProcessor/ && !each.name.startsWith('kotlin') &&
                (!project.gradle.includedBuilds.isEmpty() || read(each, 'resolutionStrategy.dependencySubstitution.substitutionRules.empty') == Boolean.FALSE)
        }
        for (Configuration classPath : classPaths.sort { Configuration each -> each.name != 'runtimeClasspath' }) {
            Set<? extends DependencyResult> edges = classPath.incoming.resolutionResult.allDependencies
            Map<String, String> plain = null
            for (DependencyResult edge : edges.findAll { it.requested instanceof ModuleComponentSelector }) {
                String asked = ((ModuleComponentSelector) edge.requested).moduleIdentifier.toString()
                if (!(edge instanceof ResolvedDependencyResult)) {
                    unresolved << asked
                    continue
                }
                ResolvedComponentResult chosen = ((ResolvedDependencyResult) edge).selected
                String module = chosen.moduleVersion.module.toString()
                if (chosen.id instanceof ProjectComponentIdentifier) {
                    String build = text(chosen.id, 'build.buildPath') ?: text(chosen.id, 'build.name')
                    if (module != asked || chosen.selectionReason.selectedByRule) {
                        standIns[asked] = [build: build.tokenize(':').with { it ? it.last() : '' }, project: ((ProjectComponentIdentifier) chosen.id).projectPath] as Map
                    }
                } else if (module != asked) {
                    replacements[asked] = chosen.moduleVersion.toString()
                } else if (chosen.selectionReason.selectedByRule) {
                    plain = plain != null ? plain : versionsWithoutRules(project, classPath)
                    if (plain[module] != chosen.moduleVersion.version) {
                        versions.putIfAbsent(module, chosen.moduleVersion.version)
                    }
                }
            }
        }
        [versions: versions, standIns: standIns, replacements: replacements, unresolved: unresolved]
    }

    private static Map<String, String> versionsWithoutRules(Project project, Configuration classPath) {
        Configuration twin = project.configurations.detachedConfiguration()
        classPath.allDependencies.each { Dependency each -> twin.dependencies.add(each.copy()) }
        managedBoms(project).each { String bom -> twin.dependencies.add(project.dependencies.platform(bom)) }
        twin.dependencyConstraints.addAll(classPath.allDependencyConstraints)
        classPath.attributes.keySet().each { Attribute key -> twin.attributes.attribute(key, classPath.attributes.getAttribute(key)) }
        Map<String, String> versions = [:]
        twin.incoming.resolutionResult.allComponents.each { ResolvedComponentResult each ->
            versions[each.moduleVersion.module.toString()] = each.moduleVersion.version
        }
        return versions
    }
}

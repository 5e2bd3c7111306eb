/** The `android` block of the Android Gradle Plugin. */
class Android extends Reading {
    /** Settings that matter if they are on, or name anything. */
    private static final List<String> FEATURES = [
        'buildFeatures.buildConfig', 'buildFeatures.viewBinding', 'buildFeatures.dataBinding', 'buildFeatures.renderScript',
        'buildFeatures.prefab', 'buildFeatures.mlModelBinding', 'compileOptions.coreLibraryDesugaringEnabled',
        'splits.abi.enable', 'splits.density.enable',
        'dynamicFeatures', 'assetPacks', 'testOptions.unitTests.includeAndroidResources', 'testOptions.unitTests.returnDefaultValues',
        'testFixtures.enable', 'libraryRequests',
    ]

    static Map settings(Project project) {
        Object android = project.extensions.findByName('android')
        if (android == null) {
            return null
        }
        Object packaging = read(android, 'packaging') ?: read(android, 'packagingOptions')
        Closure<List<String>> packaged = { String kind -> texts(packaging, "resources.$kind") + texts(packaging, "jniLibs.$kind") }
        Task javac = project.tasks.find { Task each -> each.name ==~ /compile.*JavaWithJavac/ && !each.name.contains('Test') }
        [
            namespace: text(android, 'namespace'),
            compileSdk: text(android, 'compileSdkVersion') ?: text(android, 'compileSdk'),
            javaLevel: text(android, 'compileOptions.targetCompatibility'),
            javacArgs: texts(javac, 'options.compilerArgs'),
            kotlinc: Jvm.kotlinc(project.tasks.find { Task each -> each.name ==~ /compile.+Kotlin/ && !each.name.contains('Test') }),
            features: FEATURES.findAll { String path -> read(android, path) },
            cmake: text(android, 'externalNativeBuild.cmake.path'), ndkBuild: text(android, 'externalNativeBuild.ndkBuild.path'),
            ndk: text(android, 'ndkVersion'), lint: lint(read(android, 'lint')),
            dimensions: texts(android, 'flavorDimensions') ?: texts(android, 'flavorDimensionList'),
            defaults: level(read(android, 'defaultConfig')),
            buildTypes: list(android, 'buildTypes').collect { level(it) },
            flavors: list(android, 'productFlavors').collect { level(it) },
            variants: project.tasks.names.findAll { it ==~ /pre.+Build/ && !it.contains('Test') }.collect { (it - ~/^pre/ - ~/Build$/).uncapitalize() },
            sourceSets: list(android, 'sourceSets').findResults { sourceSet(it, project) },
            excludes: packaged('excludes'), pickFirsts: packaged('pickFirsts'), merges: texts(packaging, 'resources.merges'),
            noCompress: texts(android, 'androidResources.noCompress'), locales: texts(android, 'androidResources.localeFilters'),
        ]
    }

    private static Map lint(Object lint) {
        [
            baseline: text(lint, 'baseline'), config: text(lint, 'lintConfig'),
            disable: texts(lint, 'disable') + texts(lint, 'ignore'), enable: texts(lint, 'enable'),
            errors: texts(lint, 'error') + texts(lint, 'fatal'), warnings: texts(lint, 'warning'),
            warningsAsErrors: flag(lint, 'warningsAsErrors'), toleratesErrors: read(lint, 'abortOnError') == Boolean.FALSE,
        ]
    }

    private static Map level(Object level) {
        Closure<List<Map>> fields = { String kind ->
            ((Map<String, Object>) read(level, kind)).values().collect { [kind: text(it, 'type'), name: text(it, 'name'), value: text(it, 'value')] as Map }
        }
        Map<String, List<String>> strategies = [:]
        ((Map<String, Object>) read(level, 'missingDimensionStrategies'))?.each { String dimension, Object request ->
            strategies[dimension] = ([text(request, 'requested')] + texts(request, 'fallbacks')).findAll { it != text(level, 'name') }.unique()
        }
        Closure<List<String>> nativeOptions = { String name -> ['cmake', 'ndkBuild'].collectMany { texts(level, "externalNativeBuild.${it}.$name") } as List<String> }
        Object signing = read(level, 'signingConfig')
        [
            name: text(level, 'name'), dimension: text(level, 'dimension'),
            applicationId: text(level, 'applicationId'), applicationIdSuffix: text(level, 'applicationIdSuffix'),
            versionCode: read(level, 'versionCode'), versionName: text(level, 'versionName'), versionNameSuffix: text(level, 'versionNameSuffix'),
            minSdk: read(level, 'minSdk'), targetSdk: read(level, 'targetSdk'), testRunner: text(level, 'testInstrumentationRunner'),
            testRunnerArguments: table(level, 'testInstrumentationRunnerArguments'), testApplicationId: text(level, 'testApplicationId'),
            isMultidex: flag(level, 'multiDexEnabled'), multidexKeepFile: text(level, 'multiDexKeepProguard'),
            nativeArguments: nativeOptions('arguments'), cFlags: nativeOptions('cFlags'), cppFlags: nativeOptions('cppFlags'),
            nativeTargets: nativeOptions('targets'),
            isDebuggable: flag(level, 'debuggable'), isMinified: flag(level, 'minifyEnabled'), shrinksResources: flag(level, 'shrinkResources'),
            ruleFiles: texts(level, 'proguardFiles'), consumerRuleFiles: texts(level, 'consumerProguardFiles'),
            placeholders: table(level, 'manifestPlaceholders'), buildConfig: fields('buildConfigFields'), resValues: fields('resValues'),
            locales: texts(level, 'resourceConfigurations'), abis: texts(level, 'ndk.abiFilters'),
            processorOptions: table(level, 'javaCompileOptions.annotationProcessorOptions.arguments'),
            fallbacks: texts(level, 'matchingFallbacks'), strategies: strategies,
            signing: signing == null ? null : [
                name: text(signing, 'name'), storeFile: text(signing, 'storeFile'), keyAlias: text(signing, 'keyAlias'),
                secrets: [text(signing, 'storePassword'), text(signing, 'keyPassword')],
            ],
        ]
    }

    /** Only the folders that are not in their usual place. */
    private static Map sourceSet(Object set, Project project) {
        String name = text(set, 'name')
        Map<String, List<String>> moved = [:]
        for (String kind : ['java', 'kotlin', 'resources', 'res', 'assets', 'jniLibs', 'aidl', 'manifest']) {
            List<String> dirs = kind == 'manifest' ? [text(set, 'manifest.srcFile')] : texts(set, "${kind}.srcDirs")
            List<String> usual = (kind == 'manifest' ? ['AndroidManifest.xml'] : kind == 'kotlin' ? ['java', kind] : [kind])
                .collect { project.file("src/$name/$it").path }
            if (dirs && !usual.containsAll(dirs)) moved[kind] = dirs
        }
        moved ? ([name: name, folders: moved] as Map) : null
    }
}

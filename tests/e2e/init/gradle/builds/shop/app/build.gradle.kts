plugins { application }

application {
    mainClass.set("shop.App")
    applicationDefaultJvmArgs = listOf("-Dgreeting=Welcome")
}

dependencies {
    implementation(project(":core"))
    implementation("org.acme:kit:1.0")
    testImplementation(testFixtures(project(":core")))
}

val smoke = tasks.register<JavaExec>("smoke") {
    classpath = sourceSets["main"].runtimeClasspath
    mainClass.set("shop.App")
    systemProperty("greeting", "Smoke")
}
tasks.named("check") { dependsOn(smoke) }

tasks.register<Exec>("deploy") {
    commandLine("echo", "--password", "written-in-the-script", "jdbc:x://me:hunter2@db/shop")
}

tasks.register<Zip>("manual") { from("docs") }
tasks.named("classes") { doLast { println("compiled") } }

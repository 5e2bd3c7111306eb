//! The `git-properties` plugin, as `tenon init` sets it up from a POM.

use tenon_testkit::TestProject;

use crate::java::{entry_text, output_of, share_worker};

const POM: &str = "<project><groupId>g</groupId><artifactId>lamp</artifactId><version>1</version>
    <build><plugins><plugin><artifactId>git-commit-id-maven-plugin</artifactId>
    <executions><execution><goals><goal>revision</goal></goals></execution></executions>
    <configuration><generateGitPropertiesFile>true</generateGitPropertiesFile>
    <commitIdGenerationMode>full</commitIdGenerationMode>
    <excludeProperties><excludeProperty>^git\\.commit\\.user\\..*$</excludeProperty></excludeProperties>
    </configuration></plugin></plugins></build></project>";

#[test]
fn the_jar_tells_its_commit() {
    let project = TestProject::new();
    share_worker(&project);
    crate::init::own_settings(&project);
    project.install_plugin("tenon-git-properties");
    project.write("pom.xml", POM).write("notes.txt", "one");
    project
        .succeeds("init --offline")
        .assert_output("Nothing was found");
    let dir = project.dir().display().to_string();
    let git = |words: &str| {
        let who = "-c user.name=Test -c user.email=test@example.com -c commit.gpgSign=false -c tag.gpgSign=false";
        let words = ["-C", &dir]
            .into_iter()
            .chain(who.split(' '))
            .chain(words.split(' '));
        let words = Vec::from_iter(words);
        output_of("git", &Vec::from_iter(words.iter().map(|it| it as _)))
    };
    let file = || {
        project.succeeds("jar");
        entry_text(&project.path("build/libs/lamp-1.jar"), "git.properties")
    };

    git("init -q -b topic");
    project
        .fails("jar")
        .assert_stderr("git finds no commit here");
    project.edit("tenon.toml", "required = true", "path = 'git.properties'");
    assert_eq!(file(), "git.build.version=1\n");

    for step in [
        "add notes.txt",
        "commit -m First",
        "tag -a v-1 -m One",
        "commit --allow-empty -m Next:é",
    ] {
        git(step);
    }
    let (id, text) = (git("rev-parse HEAD"), file());
    for line in [
        "git.branch=topic\n",
        &format!("git.commit.id.full={}\n", id.trim()),
        &format!("git.commit.id.describe=v-1-1-g{}\n", &id[..7]),
        "git.closest.tag.name=v-1\n",
        "git.commit.message.short=Next",
        "git.dirty=false\n",
        "git.total.commit.count=2\n",
    ] {
        assert!(text.contains(line), "{line} is not in\n{text}");
    }
    assert!(text.is_ascii() && !text.contains("example.com"), "{text}");
    project.succeeds("jar").assert_up_to_date(":jar");
    project.write("notes.txt", "two");
    assert!(file().contains("describe-short=v-1-1-dirty\n"));

    project.edit("tenon.toml", "path = 'git", "path = '../git");
    project
        .run("jar")
        .assert_stderr("this is not a path inside a jar");
    project.edit("tenon.toml", "path = '../git", "path = 'git");
    project.edit("tenon.toml", "\"dirty\"", "'filthy'");
    project.run("jar").assert_stderr("there is no key `filthy`");
}

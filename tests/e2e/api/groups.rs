//! Fields that a task type takes from a group.

use super::project_with;

#[test]
fn the_fields_of_a_group_are_the_tasks_own() {
    let project = project_with("groups", "");
    let sent = |args: &str| {
        project.succeeds(args).assert_executed(":post");
        project.read("build/sent.txt")
    };
    assert_eq!(sent("post"), "Hello, Ann");
    project.succeeds("post").assert_up_to_date(":draft :post");
    assert_eq!(sent("post -Pbody=Bye"), "Bye, Ann");
    assert_eq!(sent("post --sender Bo"), "Hello, Bo");

    let block = "[tasks.post]\nsender = 'Cy'\npostage = { value = 'high' }";
    project.append("tenon.toml", block);
    assert_eq!(sent("post"), "Hello, Cy");
}

#[test]
fn two_fields_cannot_have_one_key() {
    project_with("groups", "")
        .rejects("post -Pcase=clash")
        .assert_stderr("`fixture.groups`")
        .assert_stderr("`Clash` has two fields with the key `sender`");
}

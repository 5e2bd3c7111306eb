//! The `protobuf` plugin, with the real `protoc`.

use super::project;
use crate::java::entries;

const SHOP: &str = "app/api/shop.proto";

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn messages_and_services_import_from_projects_and_jars() {
    let project = project(
        "protobuf",
        "workspace.members = ['model', 'app']\n[subprojects.plugins]\nprotobuf = '*'\njava = '*'",
    );
    let proto =
        |rest: &str| format!("syntax = 'proto3';\noption java_multiple_files = true;\n{rest}\n");
    project
        .write("model/tenon.toml", "")
        .write(
            "model/src/main/proto/acme/lamp.proto",
            proto("package acme; import 'google/protobuf/duration.proto';\nmessage Lamp { google.protobuf.Duration life = 1; }"),
        )
        .write(
            "app/tenon.toml",
            "protobuf.grpc = true\ndependencies.implementation = [':model']
            [java]\nmain-class = 'Main'\nsource-sets.main.proto = ['api']",
        )
        .write(
            SHOP,
            proto("package shop; import 'acme/lamp.proto';\nmessage Order { acme.Lamp lamp = 1; }\nservice Shop { rpc Buy(Order) returns (Order); }"),
        )
        .write(
            "app/src/test/proto/case.proto",
            proto("import 'shop.proto'; import 'acme/lamp.proto';\nmessage Sample { shop.Order order = 1; }"),
        )
        .write(
            "app/src/main/java/Main.java",
            "public class Main { public static void main(String[] args) throws Exception {
                var order = shop.Order.newBuilder();
                order.getLampBuilder().getLifeBuilder().setSeconds(7);
                long life = shop.Order.parseFrom(order.build().toByteArray()).getLamp().getLife().getSeconds();
                System.out.println(shop.ShopGrpc.SERVICE_NAME + ' ' + life);
            } }",
        );
    let run = project.succeeds(":app:run :app:compileTestJava");
    run.assert_stdout("shop.Shop 7");
    run.assert_output("case.proto:3:22: warning: Import acme/lamp.proto is unused");
    assert!(
        project.artifacts(":app:test-classes")[0]
            .join("Sample.class")
            .is_file()
    );
    assert!(entries(&project.artifact(":model:jar")).contains(&"acme/lamp.proto".to_owned()));

    project.succeeds(":app:clean");
    project
        .succeeds(":app:generateProto")
        .assert_from_cache(":app:generateProto");

    // A file is generated again if it changes, or anything that it imports.
    let generate = || project.succeeds("--info :app:generateProto");
    project.write("app/api/till.proto", proto("message Till {}"));
    (generate().assert_output("generated from till.proto")).assert_no_output("from shop.proto");
    let lamp = "model/src/main/proto/acme/lamp.proto";
    project.edit(
        lamp,
        "package acme;",
        "package acme; option java_package = 'moved';",
    );
    (generate().assert_output("generated from shop.proto")).assert_no_output("from till.proto");
    project.succeeds(":app:compileJava");
    project.write("app/api/twin.proto", proto("message Till {}"));
    (project.fails(":app:generateProto")).assert_output("\"Till\" is already defined");
    project
        .remove("app/api/twin.proto")
        .remove("app/api/till.proto");
    project.succeeds(":app:compileJava");
    assert!(
        !project.artifacts(":app:classes")[0]
            .join("Till.class")
            .exists()
    );

    project.edit(SHOP, "acme.Lamp lamp", "acme.Lump lamp");
    (project.fails(":app:compileJava"))
        .assert_output("app/api/shop.proto:4:17: error: \"acme.Lump\" is not defined");

    // The only way to learn of this otherwise is an exception in the running application.
    project.write(
        "model/libs/protobuf-java-3.25.1.jar",
        [b"PK\x05\x06".as_slice(), &[0; 18]].concat(),
    );
    project.write(
        "model/tenon.toml",
        "protobuf.add-libraries = false\ndependencies.api = ['libs/protobuf-java-3.25.1.jar']",
    );
    project
        .fails(":model:generateProto")
        .assert_stderr("set `version = \"3.25.1\"` under [protobuf]");
}

//! Kotlin together with the everyday plugins.

use super::project;
use crate::java::output_of;

#[test]
#[ignore = "needs TENON_TEST_LIBRARIES"]
fn a_boot_application_starts_and_its_coverage_is_measured() {
    let project = project(
        "spring-boot = '*'\njacoco = '*'
        [project]\nname = 'shop'
        [kotlin]\nplugins = ['spring']
        [spring-boot]\nbom = false
        [dependencies]
        implementation = ['org.springframework.boot:spring-boot-starter:4.2.0']
        test-implementation = ['junit:junit:4.13.2']",
    );
    project
        .write(
            "src/main/kotlin/Shop.kt",
            r#"package shop
            @org.springframework.boot.autoconfigure.SpringBootApplication
            class Shop {
                fun price(watts: Int) = watts * 2
            }
            fun main() {
                val shop = org.springframework.boot.runApplication<Shop>().getBean(Shop::class.java)
                val method = Shop::class.java.getMethod("price", Int::class.java)
                println("open: ${shop.price(2)} ${method.parameters[0].name}")
            }"#,
        )
        .write(
            "src/test/kotlin/ShopTest.kt",
            "class ShopTest { @org.junit.Test fun prices() { shop.Shop().price(1) } }",
        );
    project.succeeds("bootJar coverage");
    let jar = project.path("build/libs/shop-boot.jar");
    let printed = output_of("java", &[&"-XX:TieredStopAtLevel=1", &"-jar", &jar]);
    assert!(printed.contains("open: 4 watts"), "{printed}");
    let page = project.read("build/reports/coverage/main/shop/Shop.kt.html");
    assert!(page.contains("class=\"fc\" id=\"L4\"") && page.contains("class=\"nc\" id=\"L7\""));
}

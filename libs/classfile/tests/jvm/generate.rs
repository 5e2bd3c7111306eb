//! Generated and patched classes pass the JVM's verifier and do what they should.

use tenon_classfile::{Component, Hierarchy, Injection, composite, inject};

use crate::{JAVAC, files, jdk, write};

const SOURCE: &str = r#"
import java.lang.annotation.*;
import java.util.*;
public class App {
    public static class One implements Part {
        public void add(List<String> to, long a, double b) { to.add("one" + a + b); }
        public String toString() { return "one"; }
    }
    public abstract static class Base implements Part {}
    public static class Two extends Base {
        public void add(List<String> to, long a, double b) { to.add("two"); }
    }
    public interface Part { void add(List<String> to, long a, double b); }
    public interface Valued { int value(); }
    static Part anonymous = new Part() { public void add(List<String> to, long a, double b) {} };
    @Target(ElementType.TYPE_USE) @interface Checked {}

    static class Loop {
        static Map<String, Object> map;
        static int init(int n) { do { map.remove("kind"); } while (--n > 0); return map.size(); }
    }
    static class Switches {
        final Map<String, Object> map = new TreeMap<>();
        String init(int n, String s) {
            switch (n) { case 1: n = 5; break; case 2: n = 6; break; case 3: n = 7; }
            switch (s) { case "a": return n + "a" + map; case "zz": return "z"; default: return ""; }
        }
    }
    static class Tries {
        String init(boolean flag) {
            try {
                @Checked List<String> list = new @Checked ArrayList<>(flag ? -1 : 1);
                return list.toString();
            } catch (IllegalArgumentException e) {
                for (StackTraceElement at : e.getStackTrace())
                    if (at.getMethodName().equals("init")) return "line " + at.getLineNumber();
                throw e;
            } finally { flag = !flag; }
        }
    }
    static class Parent { protected static java.util.concurrent.ConcurrentMap<String, Object> map; }
    static class Child extends Parent { void init() {} void init(int n) {} }
    static class Odd { String text; Map<String, Object> map; static void init() {} native void outside(); }

    public static void main(String[] args) throws Exception {
        System.out.println(Loop.init(3));
        System.out.println(new Switches().init(2, "a"));
        Tries tries = new Tries();
        System.out.println(tries.init(true) + " " + Tries.class.getField("map").get(tries));
        new Child().init();
        System.out.println(Parent.map.size());
        List<String> added = new ArrayList<>();
        ((Part) Class.forName("All").getConstructor().newInstance()).add(added, 7, 0.5);
        System.out.println(added);
    }
}"#;

fn injection(class: &str, method: &str, field: &str) -> Injection {
    let component = |name: &str, class: &str, singleton| Component {
        name: name.into(),
        class: class.into(),
        singleton,
        factory: None,
    };
    Injection {
        class: format!("App${class}"),
        method: method.into(),
        field: field.into(),
        components: vec![
            component("one", "App$One", true),
            component("kind", "App$Two", false),
        ],
    }
}

#[test]
fn patched_and_generated_classes_verify_and_run() {
    let scratch = tempfile::tempdir().unwrap();
    let dir = scratch.path();
    write(&dir.join("App.java"), SOURCE);
    jdk(dir, &format!("{JAVAC} -d classes App.java"));
    let (compiled, mut classes) = (files(&dir.join("classes")), Hierarchy::default());
    for (entry, bytes) in &compiled {
        classes.add(entry, bytes).unwrap();
    }
    let inject = |class: &str, method, field| {
        let bytes = compiled.get(&format!("App${class}.class"));
        inject(
            &classes,
            &injection(class, method, field),
            bytes.map_or(&[], Vec::as_slice),
        )
    };

    let targets = [
        ("Loop", "init"),
        ("Switches", "init"),
        ("Tries", "init"),
        ("Child", "init()V"),
    ];
    for (class, method) in targets {
        let patched = inject(class, method, "map").unwrap();
        write(&dir.join(format!("patched/App${class}.class")), patched);
    }
    let parts = classes.implementations("App$Part");
    write(
        &dir.join("patched/All.class"),
        composite(&classes, "All", "App$Part", &parts).unwrap(),
    );

    let line = SOURCE
        .lines()
        .position(|line| line.contains("new @Checked"))
        .unwrap()
        + 1;
    assert_eq!(
        jdk(dir, "java -Xverify:all -cp patched:classes App"),
        format!(
            "1\n6a{{kind=class App$Two, one=one}}\nline {line} {{one=one, kind=class App$Two}}\n2\n\
             [one70.5, two]\n"
        )
    );

    for (class, method, field, message) in [
        ("Child", "init", "map", "name one of init()V, init(I)V"),
        ("Child", "start", "map", "has no method `start`"),
        ("Child", "<init>", "map", "name a method that it calls"),
        ("Odd", "init", "text", "not a map"),
        ("Odd", "init", "map", "from a static method"),
        ("Odd", "init", "a b", "cannot have a field named"),
        ("Odd", "outside", "map", "abstract or native"),
        ("Part", "add", "map", "is an interface"),
        ("loop", "init", "map", "did you mean App$Loop?"),
    ] {
        let error = inject(class, method, field).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let error = composite(&classes, "All", "App$Valued", &[])
        .unwrap_err()
        .to_string();
    assert!(error.contains("make it `void`"), "{error}");
}

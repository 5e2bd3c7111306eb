package NAMESPACE;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

/** Runs on the build's JVM: `tenon testDebug`. */
public class ExampleUnitTest {
    @Test
    public void knowsItsVersion() {
        assertEquals("1.0", BuildConfig.VERSION_NAME);
    }
}

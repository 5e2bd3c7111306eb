package NAMESPACE

import org.junit.Assert.assertEquals
import org.junit.Test

/** Runs on the build's JVM: `tenon testDebug`. */
class ExampleUnitTest {
    @Test
    fun knowsItsVersion() {
        assertEquals("1.0", BuildConfig.VERSION_NAME)
    }
}

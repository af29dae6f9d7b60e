package hiq.sample

import android.Manifest
import android.os.Bundle
import android.util.Size
import android.widget.LinearLayout
import android.widget.LinearLayout.LayoutParams
import android.widget.TextView
import androidx.activity.ComponentActivity
import androidx.activity.result.contract.ActivityResultContracts.RequestPermission
import androidx.annotation.OptIn
import androidx.camera.core.ExperimentalGetImage
import androidx.camera.core.ImageProxy
import androidx.camera.core.resolutionselector.ResolutionSelector
import androidx.camera.core.resolutionselector.ResolutionStrategy
import androidx.camera.view.CameraController
import androidx.camera.view.LifecycleCameraController
import androidx.camera.view.PreviewView
import hiq.ReadResult
import hiq.Reader
import hiq.scan
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit

/** Scans until a code reads, and shows it. Copy a NAME.graphs folder to src/main/assets/app.graphs first. */
class ScanActivity : ComponentActivity() {
    private val worker = Executors.newSingleThreadExecutor()
    private val reader = lazy { Reader(assets, "app.graphs") }
    private val camera by lazy { LifecycleCameraController(this) }
    private val status by lazy { TextView(this) }

    @Volatile private var isScanning = true

    private val permission = registerForActivityResult(RequestPermission()) { isGranted ->
        if (isGranted) {
            camera.bindToLifecycle(this)
        } else {
            status.text = "Scanning needs the camera."
        }
    }

    override fun onCreate(savedInstanceState: Bundle?) {
        super.onCreate(savedInstanceState)
        // Left alone, CameraX analyzes 640 by 480 pixels, which are too few for all but small symbols.
        val fullHd = ResolutionStrategy(Size(1920, 1080), ResolutionStrategy.FALLBACK_RULE_CLOSEST_HIGHER_THEN_LOWER)
        camera.setEnabledUseCases(CameraController.IMAGE_ANALYSIS)
        camera.setImageAnalysisResolutionSelector(ResolutionSelector.Builder().setResolutionStrategy(fullHd).build())
        camera.setImageAnalysisAnalyzer(worker) { frame -> frame.use { analyze(it) } }

        val preview = PreviewView(this)
        preview.controller = camera
        status.setOnClickListener { isScanning = true }
        val screen = LinearLayout(this)
        screen.orientation = LinearLayout.VERTICAL
        screen.fitsSystemWindows = true
        screen.addView(preview, LayoutParams(LayoutParams.MATCH_PARENT, 0, 3f))
        screen.addView(status, LayoutParams(LayoutParams.MATCH_PARENT, 0, 1f))
        setContentView(screen)
        permission.launch(Manifest.permission.CAMERA)
    }

    override fun onDestroy() {
        isScanning = false
        camera.clearImageAnalysisAnalyzer()
        worker.shutdown()
        // The camera must not take its frame away while that is being read.
        worker.awaitTermination(1, TimeUnit.MINUTES)
        if (reader.isInitialized()) reader.value.close()
        super.onDestroy()
    }

    @OptIn(ExperimentalGetImage::class)
    private fun analyze(frame: ImageProxy) {
        if (!isScanning) return
        val result = reader.value.scan(frame.image ?: return)
        if (result.codes.isNotEmpty()) {
            isScanning = false
            reader.value.reset()
        }
        runOnUiThread { status.text = describe(result) }
    }

    private fun describe(result: ReadResult): String {
        val code = result.codes.firstOrNull()
        if (code != null) return "Tap here to scan again.\n${code.text ?: "${code.payload.size} bytes"}"
        val progress = result.progress?.takeIf { it.blocksRead > 0 }?.let { "${it.blocksRead} of ${it.blocksTotal}" }
        return listOfNotNull(result.failure?.advice, progress).joinToString("\n")
    }
}

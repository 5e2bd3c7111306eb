parcelable android.content.Intent;
parcelable android.graphics.Rect;
parcelable android.net.Uri;
parcelable android.os.Bundle;

<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.diary">
    <permission android:name="org.example.diary.READ" />
    <application>
        <provider android:name=".Pages" android:authorities="pages;days" android:exported="true"
            android:readPermission="org.example.diary.READ">
            <path-permission android:pathPrefix="/drafts" android:writePermission="org.example.diary.READ" />
            <grant-uri-permission android:pathPattern="/photos/.*\\.png" />
            <grant-uri-permission android:path="/today" />
        </provider>
        <provider android:name=".Files" android:authorities="files" android:grantUriPermissions="true" />
    </application>
</manifest>

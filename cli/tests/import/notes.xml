<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.notes">
    <uses-sdk android:minSdkVersion="16" android:targetSdkVersion="23" />
    <uses-permission android:name="android.permission.INTERNET" />
    <uses-permission android:name="android.permission.VIBRATE" android:maxSdkVersion="22" />
    <uses-permission android:name="org.notes.SYNC" android:maxSdkVersion="23" />
    <uses-permission-sdk-23 android:name="android.permission.CAMERA" />
    <uses-permission-sdk-m android:name="android.permission.SEND_SMS" />
    <permission-group android:name="org.notes.DATA" />
    <permission android:name="org.notes.READ" android:protectionLevel="dangerous"
        android:permissionGroup="org.notes.DATA" />
    <permission android:name="org.notes.SYNC" android:protectionLevel="system|signature" />
    <permission android:name="org.notes.CAFÉ" />
    <application android:permission="org.notes.SYNC">
        <activity android:name=".Main" android:permission="">
            <intent-filter>
                <action android:name="android.intent.action.VIEW" />
                <category android:name="android.intent.category.DEFAULT" />
                <data android:scheme="content" />
                <data android:mimeType="text/plain" />
            </intent-filter>
        </activity>
        <activity-alias android:name="Door" android:targetActivity=".Main" android:exported="true" />
        <service android:name="com.library.Worker" android:exported="false" />
        <provider android:name=".data.Store" android:authorities="notes;memos"
            android:exported="true" android:readPermission="org.notes.READ">
            <path-permission android:pathPrefix="/shared" android:permission="org.notes.CAFÉ" />
            <grant-uri-permission android:pathPattern="/shared/.*\\.txt" />
        </provider>
    </application>
</manifest>

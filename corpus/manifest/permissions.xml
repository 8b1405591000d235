<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.lens">
    <uses-sdk android:minSdkVersion="19" android:targetSdkVersion="23" />
    <uses-permission android:name="android.permission.CAMERA" />
    <uses-permission android:name="android.permission.VIBRATE" android:maxSdkVersion="22" />
    <uses-permission-sdk-23 android:name="android.permission.READ_CONTACTS" />
    <permission-group android:name="org.example.lens.PHOTOS" />
    <permission android:name="org.example.lens.VIEW" android:protectionLevel="dangerous"
        android:permissionGroup="org.example.lens.PHOTOS" />
    <permission android:name="org.example.lens.SYNC" android:protectionLevel="signature|privileged" />
    <application android:permission="org.example.lens.SYNC" />
</manifest>

<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    xmlns:tools="http://schemas.android.com/tools" package="org.example.chat">
    <application>
        <activity android:name=".Main">
            <intent-filter>
                <action android:name="android.intent.action.SEND" />
                <category android:name="android.intent.category.DEFAULT" />
                <data android:scheme="content" android:mimeType="image/*" />
            </intent-filter>
        </activity>
        <activity-alias android:name=".Share" android:targetActivity=".Main" android:exported="true" />
        <service android:name=".Sync" android:permission="android.permission.INTERNET" />
        <receiver android:name="${applicationId}.Boot" android:enabled="false" />
        <receiver android:name=".Old" tools:node="remove" />
    </application>
</manifest>

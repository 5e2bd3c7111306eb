@echo off
rem Runs the Tenon that tenon-wrapper.properties names, and fetches it first if need be.
rem `tenon wrapper` writes this file. It uses curl, certutil and tar, which come with Windows 10.
setlocal EnableExtensions DisableDelayedExpansion

set "tenonw_settings=%~dp0tenon-wrapper.properties"
set "tenonw_platform=x86_64-pc-windows-msvc"
if /i "%PROCESSOR_ARCHITECTURE%"=="ARM64" set "tenonw_platform=aarch64-pc-windows-msvc"
for %%v in (version url checksum gnu scratch found) do set "tenonw_%%v="
for /f "usebackq eol=# tokens=1,* delims==" %%k in ("%tenonw_settings%") do (
    if "%%k"=="version" set "tenonw_version=%%l"
    if "%%k"=="url" set "tenonw_url=%%l"
    if "%%k"=="sha256.%tenonw_platform%" set "tenonw_checksum=%%l"
    if "%%k"=="sha256.x86_64-pc-windows-gnu" set "tenonw_gnu=%%l"
)
if not defined tenonw_checksum if defined tenonw_gnu (
    set "tenonw_platform=x86_64-pc-windows-gnu"
    set "tenonw_checksum=%tenonw_gnu%"
)
set "tenonw_problem=tenon-wrapper.properties has no version, url or checksum for %tenonw_platform%"
for %%v in (version url checksum) do if not defined tenonw_%%v goto fail

set "tenonw_releases=%USERPROFILE%\.tenon\releases"
if defined TENON_HOME set "tenonw_releases=%TENON_HOME%\releases"
set "tenonw_program=%tenonw_releases%\%tenonw_checksum%\bin\tenon.exe"
if exist "%tenonw_program%" goto run

rem The release appears by one rename, whole and verified, so two scripts may run at once.
set "tenonw_problem=cannot write in the folder of releases"
mkdir "%tenonw_releases%" 2>nul
set "tenonw_stem=%tenonw_releases%\unfinished.%RANDOM%"
for /l %%n in (1,1,50) do if not defined tenonw_scratch (
    mkdir "%tenonw_stem%.%%n" 2>nul && set "tenonw_scratch=%tenonw_stem%.%%n"
)
if not defined tenonw_scratch goto fail
setlocal EnableDelayedExpansion
set "tenonw_url=!tenonw_url:{version}=%tenonw_version%!"
set "tenonw_url=!tenonw_url:{platform}=%tenonw_platform%!"
echo Fetching Tenon !tenonw_version! from !tenonw_url! 1>&2
curl.exe --fail --location --silent --show-error --globoff --netrc-optional --retry 2 --connect-timeout 30 --output "!tenonw_scratch!\archive" "!tenonw_url!"
endlocal
set "tenonw_problem=cannot download the archive"
if errorlevel 1 goto fail

set "tenonw_problem=the archive does not have the checksum in tenon-wrapper.properties"
for /f "skip=1 delims=" %%h in ('certutil -hashfile "%tenonw_scratch%\archive" SHA256') do if not defined tenonw_found set "tenonw_found=%%h"
if not defined tenonw_found goto fail
if /i not "%tenonw_found: =%"=="%tenonw_checksum%" goto fail

set "tenonw_problem=cannot unpack the archive"
mkdir "%tenonw_scratch%\%tenonw_checksum%"
tar.exe -xzf - -C "%tenonw_scratch%\%tenonw_checksum%" --strip-components=1 <"%tenonw_scratch%\archive" || goto fail
if not exist "%tenonw_program%" move "%tenonw_scratch%\%tenonw_checksum%" "%tenonw_releases%" >nul 2>nul <nul
if not exist "%tenonw_program%" goto fail
rmdir /s /q "%tenonw_scratch%"

:run
rem One line, since Tenon may replace this file while it runs.
endlocal & "%tenonw_program%" %* & call exit /b %%ERRORLEVEL%%

:fail
echo tenonw: %tenonw_problem% 1>&2
if defined tenonw_scratch rmdir /s /q "%tenonw_scratch%"
exit /b 2
